/* A program whose coverage is known from gcov and Clang on the host. Some of each kind of item is left uncovered. */

static volatile int sink;

static int never_called(int x) {
    if (x > 3)
        return sink;
    return x + 1;
}

static void one_way(int x) {
    if (x > 100)
        sink = never_called(x);
    if (x < 100)
        sink = 1;
    else
        sink = 2;
}

static int loops(int count) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
        if (i % 3 == 0)
            sum += i;
    }
    while (sum < 0)
        sum += 7;
    do
        sum /= 2;
    while (sum > 10);
    return sum;
}

static void table(int key) {
    switch (key) {
    case 0:
        sink = 10;
        break;
    case 1:
        sink = 11;
        break;
    case 2:
        sink = 12;
        break;
    case 3:
        sink = 13;
        break;
    case 4:
        sink = 14;
        break;
    case 5:
        sink = 15;
        break;
    default:
        sink = 16;
        break;
    }
}

static void all_independent(int a, int b, int c) {
    if (a && (b || c))
        sink = 20;
}

/* Every branch goes both ways, and yet no two evaluations show that `b` decides. */
static void branches_are_not_enough(int a, int b, int c) {
    if ((a || b) && c)
        sink = 21;
}

static void never_evaluated(int a, int b) {
    if (a || b)
        sink = 22;
}

static int recursive(int n) {
    if (n < 2)
        return n;
    return recursive(n - 1) + recursive(n - 2);
}

int main(void) {
    /* Often enough for the JIT to compile it. */
    for (int round = 0; round < 5000; round++) {
        one_way(round % 50);
        table(round % 4);
        all_independent(round & 1, round & 2, round & 4);
        branches_are_not_enough(0, 0, 1);
        branches_are_not_enough(1, 0, 0);
        branches_are_not_enough(0, 1, 0);
        never_evaluated(1, round);
    }
    branches_are_not_enough(1, 0, 1);
    table(5);
    sink = loops(10000);
    sink = recursive(18);
    return 0;
}
