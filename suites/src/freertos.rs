//! Builds the programs in `guest/freertos`, on the unmodified kernel.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::tools::{demand, gcc};

const KERNEL: &str = "tasks.c list.c queue.c timers.c portable/MemMang/heap_4.c";
pub const PLAIN: Port =
    Port { folder: "portable/GCC/ARM_CM3", sources: "portable/GCC/ARM_CM3/port.c", layout: "../link.ld" };
pub const MPU: Port = Port {
    folder: "portable/GCC/ARM_CM3_MPU",
    sources: "portable/GCC/ARM_CM3_MPU/port.c portable/GCC/ARM_CM3_MPU/mpu_wrappers_v2_asm.c \
              portable/Common/mpu_wrappers_v2.c event_groups.c stream_buffer.c",
    layout: "protected.ld",
};

pub struct Port {
    folder: &'static str,
    sources: &'static str,
    layout: &'static str,
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("guest/freertos")
}

pub fn build(name: &str, port: Port, options: &[&str], elf: &Path) -> Result<()> {
    let (kernel, mut build) = (Path::new(env!("FREERTOS_KERNEL")), gcc());
    build.current_dir(folder()).args(options).args(["-T", port.layout, &format!("{name}.c")]);
    build.args("-std=gnu2x -Wall -Werror -nostartfiles --specs=nosys.specs -I. common.c ../start.c".split(' '));
    build.arg("-isystem").arg(kernel.join("include")).arg("-isystem").arg(kernel.join(port.folder));
    build.args([KERNEL, port.sources].into_iter().flat_map(str::split_whitespace).map(|file| kernel.join(file)));
    demand(build.arg("-o").arg(elf)).map(drop)
}
