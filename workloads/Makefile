# make OUT=/some/folder [SCALE=100] [OPT=-O2]: builds each workload as OUT/NAME.elf.
# With -DWITH_MPU in OPT, it runs with the MPU on. NAMES may also have dispatch, straight and delay.
OUT ?= ../target/workloads
SCALE ?= 100
OPT ?= -O2
NAMES ?= crc march logic libc mmio irq

all: $(NAMES:%=$(OUT)/%.elf)

$(OUT)/%.elf: %.c rt.c rt.h stm32f205.ld
	@mkdir -p $(OUT)
	arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb $(OPT) -g -Wall -Wextra -Werror -DSCALE=$(SCALE) -nostartfiles \
	  --specs=nosys.specs -T stm32f205.ld $< rt.c -lm -o $@

# The limit for any simulator: the same C on the host, one instruction for one.
$(OUT)/%.host: %.c host.c rt.h
	@mkdir -p $(OUT)
	$(CC) $(OPT) -fno-tree-vectorize -Wall -Wextra -Werror -DSCALE=$(SCALE) $< host.c -o $@
