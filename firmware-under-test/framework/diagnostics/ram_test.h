// Tests the RAM in use, stack included, and leaves its contents as they were. False means a fault.
#pragma once

#include <stdbool.h>

bool ram_test_all(void);
// The tests name it as a memory test, so they must see its calls.
__attribute__((noinline)) bool ram_test_slice(void);
