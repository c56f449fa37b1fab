/* For the benchmark: unprivileged tasks sample, filter and check values, and pass them on through queues. */
#include "common.h"

#ifndef SAMPLES
#define SAMPLES 2000
#endif
#define OWN_REGION(size) __attribute__((aligned(size)))

enum { STAGES = 3, STACK_WORDS = 256, TAPS = 16 };

static StackType_t stacks[STAGES][STACK_WORDS] OWN_REGION(4 * STACK_WORDS);
static struct OWN_REGION(32) { QueueHandle_t raw, filtered; } shared;

static void sample(void *) {
    for (uint32_t n = 0, noise = 1; n < SAMPLES; n++) {
        noise = noise * 1664525 + 1013904223;
        const uint32_t value = noise >> 20;
        configASSERT(xQueueSend(shared.raw, &value, portMAX_DELAY));
    }
    vTaskSuspend(NULL);
}

static void filter(void *) {
    uint32_t history[TAPS] = {};
    for (uint32_t n = 0;; n++) {
        uint32_t sum = 0;
        configASSERT(xQueueReceive(shared.raw, &history[n % TAPS], portMAX_DELAY));
        for (uint32_t tap = 0; tap < TAPS; tap++) sum += history[(n - tap) % TAPS] * (TAPS - tap);
        configASSERT(xQueueSend(shared.filtered, &sum, portMAX_DELAY));
    }
}

static void check(void *director) {
    uint32_t crc = 1, value;
    for (uint32_t n = 0; n < SAMPLES; n++) {
        configASSERT(xQueueReceive(shared.filtered, &value, portMAX_DELAY));
        crc ^= value;
        for (int bit = 0; bit < 32; bit++) crc = crc >> 31 ? (crc << 1) ^ 0xF4ACFB13 : crc << 1;
    }
    xTaskNotify(director, crc, eSetValueWithOverwrite);
    vTaskSuspend(NULL);
}

void director(void) {
    static const TaskFunction_t stages[STAGES] = {sample, filter, check};
    shared.raw = xQueueCreate(8, sizeof(uint32_t));
    shared.filtered = xQueueCreate(8, sizeof(uint32_t));
    for (int stage = 0; stage < STAGES; stage++) {
        const TaskParameters_t parameters = {
            stages[stage], "stage", STACK_WORDS, xTaskGetCurrentTaskHandle(), 2, stacks[stage],
            {{&shared, 32, portMPU_REGION_PRIVILEGED_READ_WRITE_UNPRIV_READ_ONLY | portMPU_REGION_EXECUTE_NEVER}},
        };
        configASSERT(xTaskCreateRestricted(&parameters, NULL) == pdPASS);
    }
    uint32_t crc;
    configASSERT(xTaskNotifyWait(0, 0, &crc, portMAX_DELAY));
    say("pipeline", crc);
}
