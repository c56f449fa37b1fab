/* What rt.h declares, for a build that runs on the host. */
#include <stdio.h>
#include <stdlib.h>
#include "rt.h"

void put_hex(const char *label, uint32_t value) { printf("%s %08x\n", label, (unsigned)value); }
void quit(int code) { exit(code); }
