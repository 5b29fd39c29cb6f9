"""The page of a shelf, in Chromium."""
import os
from pathlib import Path
from urllib.parse import unquote_to_bytes, urlparse

from chromium import Chromium
from shelves import GAME, PATCHED, STRANGER, ShelfCase, program, sha256

NAMES = ["<script>x()", '"><img src=x>', "</script><!--", "' onclick='x()", "&lt;&amp"]
LINES = ['1 PRINT "</pre></script><script>alert(1)</script>"', "2 REM <IMG SRC=X ONERROR=ALERT(1)>",
         '3 PRINT "<!-- <style><plaintext>"', '4 PRINT "' + "W" * 110 + '"', '5 PRINT "Grüße, versteckt"']
STRING = "Hello <iframe srcdoc> dear reader"
RECORDING = "box/<b onmouseover=alert(1)>\"#?%41 Größe.wav"


class Page(ShelfCase):
    def test_the_page(self):
        self.side("box/1.wav", ("GAME.COM", GAME), ("COPY.COM", GAME))
        self.side("box/2.wav", ("GAME.COM", GAME), ("LOST.COM", STRANGER), ("NEW.COM", PATCHED), holes=((0, 1), (1, 1)))
        self.side(RECORDING, ("BOESE", program(*LINES), "kc-basic"),
                  *[(name, f"\0{STRING}\0{i}".encode(), "headersave", "--load", "100") for i, name in enumerate(NAMES)])
        self.write(os.fsdecode(b"box/<hr>\xff.wav"), b"broken")
        self.archive(status=2)
        self.page = self.folder / "shelf/index.html"
        self.browser = Chromium(self.folder / "profile")
        self.addCleanup(self.browser.close)
        for check in (self.check_text, self.check_links, self.check_time_line, self.check_search, self.check_phone):
            with self.subTest(check.__name__):
                self.browser.open(self.page)
                check()
                self.assertEqual(self.browser.seen("Runtime.exceptionThrown") + self.browser.seen("Log.entryAdded"), [])
                fetched = {sent["request"]["url"] for sent in self.browser.seen("Network.requestWillBeSent")}
                self.assertEqual(fetched, {self.page.as_uri()})

    def names(self):
        return self.browser.shown(".file b")

    def search(self, words):
        self.browser.evaluate("document.forms[0].words.focus(); document.forms[0].words.select()")
        self.browser.call("Input.insertText", text=words)
        return self.names()

    def choose(self, kind):
        self.browser.evaluate(f"document.forms[0].kind.value = '{kind}';"
                              "document.forms[0].kind.dispatchEvent(new Event('input', {bubbles: true}))")
        return self.names()

    def check_text(self):
        browser = self.browser
        self.assertEqual(self.names(), ["GAME.COM", "COPY.COM", "GAME.COM", "LOST.COM", "NEW.COM", "BOESE", *NAMES])
        self.assertEqual(browser.shown(".line a", "title")[6:], [f"{name}, ok" for name in NAMES])
        self.assertEqual(browser.shown(".side h2")[2:], [RECORDING, "box/<hr>\\xFF.wav"])
        self.assertEqual(browser.shown("#file-5 .excerpt > pre"), ["\n".join(LINES[:4])])
        self.assertEqual(browser.shown("#file-6 pre"), [STRING])
        self.assertEqual(browser.evaluate("document.querySelectorAll('script,style,img,iframe,hr').length"), 2)
        attributes = browser.evaluate("[...document.all].flatMap(node => node.getAttributeNames())")
        self.assertEqual([name for name in attributes if name.startswith("on")], [])
        self.assertEqual(browser.shown("#again b"), ["box/2.wav", "box/<hr>\\xFF.wav"])
        self.assertRegex(browser.shown("#again li li")[0], "LOST.COM at .* is damaged. Clean the head")

    def check_links(self):
        links = [urlparse(link) for link in self.browser.evaluate("[...document.links].map(link => link.href)")]
        self.assertGreater(len(links), 40)
        for link in links:
            self.assertTrue(link.scheme == "file" and Path(os.fsdecode(unquote_to_bytes(link.path))).exists(), link)
            self.assertTrue(not link.fragment or self.browser.shown(f"#{link.fragment}"), link)
        self.assertRegex(self.browser.shown("#file-2 .kin")[0], "Whole copy: 1 at 0:0.*, COPY.COM on 1 at 0:")
        self.search("damaged game")
        self.browser.evaluate("document.querySelector('#file-2 .kin a').click()")
        self.assertEqual(self.browser.shown(":target", "id"), ["file-0"])

    def check_time_line(self):
        (line,), files, holes = (self.browser.shown(f"#side-1 {part}", "getBoundingClientRect().toJSON()")
                                 for part in (".line", ".line a", ".line .hole"))
        duration = self.report("list", "box/2.wav", status=1)["recordings"][0]["duration"]
        for bar, (begin, end) in zip(files, self.rows("begin", "end")[2:5], strict=True):
            self.assertAlmostEqual(bar["left"] - line["left"], float(begin) / duration * line["width"], delta=2)
            self.assertAlmostEqual(bar["right"] - line["left"], float(end) / duration * line["width"], delta=2)
        for hole, bar in zip(holes, files[:2], strict=True):
            self.assertTrue(bar["left"] < hole["left"] < hole["right"] < bar["right"])

    def check_search(self):
        self.assertEqual(self.search("mondlandung 2.WAV"), ["GAME.COM", "NEW.COM"])
        self.assertEqual(self.browser.shown("output, .side h2"), ["2 of 11 files", "box/2.wav"])
        self.assertEqual(self.search("GRÜßE"), ["BOESE"])
        self.assertIn(LINES[4], self.browser.shown("pre")[1])
        self.assertEqual(self.search("<!-- headersave"), ["</script><!--"])
        self.assertEqual(self.search(sha256(PATCHED)[:10]), ["NEW.COM"])
        self.assertEqual(self.search("(["), [])
        self.assertEqual(len(self.search(" ")), 11)
        self.assertEqual(self.choose("flawed"), ["GAME.COM", "LOST.COM"])
        self.assertEqual(self.choose("duplicated"), ["GAME.COM", "COPY.COM"])
        self.assertEqual(self.choose("basic"), ["BOESE"])

    def check_phone(self):
        self.browser.open(self.page, width=360)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 360)
