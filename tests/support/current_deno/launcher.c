// Makes a copy of Deno act as a compiled program. The copy names this library as one that it needs,
// so this function runs in place of libc's, and puts "run FLAGS SCRIPT" before the arguments.
//
// A shell script could not do that. Here /proc/self/exe, /proc/self/cmdline, /proc/self/environ and
// argv[0] stay as the caller gave them, and hibernation and --status rely on those.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static char *const words[] = {WORDS};
static char *const variables[] = {VARIABLES};

#define COUNT(array) (sizeof(array) / sizeof(*array))

typedef int start(void *main, int argc, char **argv, void *, void *, void *, void *);

int __libc_start_main(void *main, int argc, char **argv, void *a, void *b, void *c, void *d) {
  char **all = calloc(argc + COUNT(words) + 1, sizeof(*all));
  all[0] = argv[0];
  memcpy(all + 1, words, sizeof(words));
  memcpy(all + 1 + COUNT(words), argv + 1, (argc - 1) * sizeof(*all));
  for (size_t i = 0; i < COUNT(variables); i++) putenv(variables[i]);
  start *next = (start *)dlsym(RTLD_NEXT, "__libc_start_main");
  return next(main, argc + COUNT(words), all, a, b, c, d);
}
