/* Preloaded into Wine. ALSA's file plugin has no clock, and would hand over a whole recording at once. */
#include <dlfcn.h>
#include <stddef.h>

#define FRAMES_PER_READ 220 /* Wine reads every 10 ms, so this is half speed */

long snd_pcm_readi(void *pcm, void *buffer, unsigned long size);

long snd_pcm_readi(void *pcm, void *buffer, unsigned long size)
{
    long (*real)(void *, void *, unsigned long) = NULL;
    *(void **)&real = dlsym(dlopen("libasound.so.2", RTLD_LAZY), "snd_pcm_readi");
    return real(pcm, buffer, size < FRAMES_PER_READ ? size : FRAMES_PER_READ);
}
