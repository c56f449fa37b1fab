//! What goes into one MCU: its images must fit, agree where they overlap, and give the core a place to start.

use std::sync::Arc;

use fsvp_core::{Flash, Image, Span};

use super::{Firmware, unfit};
use crate::{Problem, Result};

const ERASED: u8 = 0xFF;
/// VTOR lacks the lower bits.
const TABLE_ALIGNMENT: u32 = 128;

#[derive(Clone)]
pub struct Contents {
    /// At least one.
    pub images: Vec<Arc<Firmware>>,
    /// Where the core finds its vector table at reset, if not at the start of flash.
    pub vector_table: Option<u32>,
}

/// One memory, with the image that gave each byte.
struct Cells {
    span: Span,
    bytes: Vec<u8>,
    writers: Vec<Option<u16>>,
}

impl From<Arc<Firmware>> for Contents {
    fn from(firmware: Arc<Firmware>) -> Contents {
        Contents { images: vec![firmware], vector_table: None }
    }
}

impl Contents {
    pub(super) fn is_same(&self, other: &Contents) -> bool {
        self.vector_table == other.vector_table
            && self.images.iter().map(Arc::as_ptr).eq(other.images.iter().map(Arc::as_ptr))
    }

    pub(super) fn program(&self, flash: Span, sram: Span) -> Result<Arc<Flash>> {
        let programmed = match &self.images[..] {
            [only] => Flash::program(flash, sram, &only.image),
            _ => Flash::program(flash, sram, &self.merged(flash, sram)?),
        };
        let programmed = programmed.map_err(|error| unfit(&self.images[0].path, &error))?;
        self.images.iter().try_for_each(|firmware| check_raw_address(firmware, flash))?;
        self.check_vector_table(&programmed)?;
        Ok(programmed)
    }

    /// It is no error, since start-up code may set another.
    pub(super) fn doubt_of_stack(&self, flash: &Flash, sram: Span) -> Option<String> {
        let table =
            self.vector_table.map_or(0, |address| unaliased(address, flash.span()).wrapping_sub(flash.span().base));
        let stack = u32::from_le_bytes(*flash.bytes().get(table as usize..)?.first_chunk()?);
        let needed = stack.checked_sub(sram.base).filter(|&needed| needed > sram.size && needed <= 1 << 20)?;
        let (path, [needed, size]) =
            (self.images[0].path.display(), [needed, sram.size].map(|size| size.div_ceil(1024)));
        Some(format!(
            "note: the stack of `{path}` needs {needed} KiB of SRAM, and the chip has {size}; check the board's `chip`"
        ))
    }

    /// A bootloader is often padded with erased bytes, which give way to those of another image.
    fn merged(&self, flash: Span, sram: Span) -> Result<Image> {
        let mut memories = [flash, sram].map(|span| Cells {
            span,
            bytes: vec![ERASED; span.size as usize],
            writers: vec![None; span.size as usize],
        });
        for (writer, firmware) in (0..=u16::MAX).zip(&self.images) {
            Flash::program(flash, sram, &firmware.image).map_err(|error| unfit(&firmware.path, &error))?;
            for (start, bytes) in firmware.image.segments() {
                let start = unaliased(start, flash);
                let cells = &mut memories[usize::from(flash.offset(start, 1).is_none())];
                for (at, &byte) in ((start - cells.span.base) as usize..).zip(bytes) {
                    let is_clash = byte != ERASED && ![ERASED, byte].contains(&cells.bytes[at]);
                    if let Some(other) = cells.writers[at].filter(|_| is_clash) {
                        let [other, this] = [&self.images[usize::from(other)], firmware].map(|f| f.path.display());
                        return Err(Problem::new(
                            format!("`{other}` and `{this}` overlap at {:#010x}", cells.span.base + at as u32),
                            "link them to different addresses; a raw binary needs its own, as in `app.bin@0x08008000`; \
                             images for different MCUs go in a set-up file, as `firmware: { a: a.elf, b: b.elf }`, \
                             which `fsvp init . --firmware a=a.elf --firmware b=b.elf` writes",
                        ));
                    }
                    if cells.bytes[at] == ERASED {
                        (cells.bytes[at], cells.writers[at]) = (byte, Some(writer));
                    }
                }
            }
        }
        Ok(Image::from_segments(memories.iter().flat_map(Cells::segments)))
    }

    fn check_vector_table(&self, flash: &Flash) -> Result<()> {
        let base = flash.span().base;
        let is_erased = flash.bytes().iter().take(8).all(|&byte| byte == ERASED);
        let tables = || self.images.iter().flat_map(|firmware| vector_tables(&firmware.image));
        let found = || tables().map(|address| unaliased(address, flash.span())).min();
        let (address, place) = match self.vector_table {
            None if !is_erased => return Ok(()),
            None => (base, ", where the chip boots"),
            Some(given) if tables().any(|at| unaliased(at, flash.span()) == unaliased(given, flash.span())) => {
                return Ok(());
            }
            Some(given) => (given, ""),
        };
        let names: Vec<_> = self.images.iter().map(|firmware| format!("`{}`", firmware.path.display())).collect();
        let verb = if names.len() == 1 { "has" } else { "have" };
        let lack = format!("{} {verb} no vector table at {address:#010x}{place}", names.join(" and "));
        let Some(table) = found() else {
            return Err(Problem::new(lack, "link the vector table to the start of flash"));
        };
        let option = format!("`--vector-table {table:#010x}` (in a test, `vector_table: {table:#010x}`)");
        let remedy = match self.vector_table {
            None => format!("give the bootloader's image too, or start without it with {option}"),
            Some(_) => format!("use {option}"),
        };
        Err(Problem::new(format!("{lack}, but one at {table:#010x}"), remedy))
    }
}

impl Cells {
    fn segments(&self) -> impl Iterator<Item = (u32, &[u8])> {
        let mut end = 0;
        self.writers.chunk_by(|a, b| a.is_some() == b.is_some()).filter_map(move |run| {
            let start = end;
            end += run.len();
            run[0].map(|_| (self.span.base + start as u32, &self.bytes[start..end]))
        })
    }
}

fn unaliased(address: u32, flash: Span) -> u32 {
    if address < flash.size { flash.base + address } else { address }
}

/// The addresses at which the content looks like one. An application may have a header before it.
fn vector_tables(image: &Image) -> impl Iterator<Item = u32> {
    image.segments().flat_map(|(start, bytes)| {
        let offsets =
            ((start.wrapping_neg() % TABLE_ALIGNMENT) as usize..bytes.len()).step_by(TABLE_ALIGNMENT as usize);
        offsets.filter(|&at| Image::reset_vector(&bytes[at..]).is_some()).map(move |at| start + at as u32)
    })
}

/// A raw binary does not say where it was linked, but its reset handler must lie within it.
fn check_raw_address(firmware: &Firmware, flash: Span) -> Result<()> {
    let Some((start, bytes)) = firmware.image.segments().next().filter(|_| firmware.image.is_raw()) else {
        return Ok(());
    };
    let span = Span { base: unaliased(start, flash), size: bytes.len() as u32 };
    match Image::reset_vector(bytes).filter(|&reset| span.offset(unaliased(reset, flash), 2).is_none()) {
        None => Ok(()),
        Some(reset) => {
            let (path, base) = (firmware.path.display(), span.base);
            Err(Problem::new(
                format!("`{path}` is not linked for {base:#010x}: its reset handler is at {reset:#010x}, outside it"),
                format!("give the address that it is linked for, as `{path}@ADDRESS`"),
            ))
        }
    }
}
