//! On-chip peripherals of the STM32F2.
//!
//! A chip is wired by joining ports of the same name. Each peripheral takes its clock and its reset from the RCC at
//! `NAME.CLK`, and reaches the pins through the GPIO ports' `Pxn.AFm`. The models cite RM0090, the STM32F4 manual,
//! whose peripherals the F2 shares; `docs/peripherals.md` lists the other sources.

mod adc;
mod alarm;
mod backup;
mod clock_output;
mod crc;
mod dac;
mod dma;
mod exti;
mod flash;
mod fsmc;
mod gpio;
mod i2c;
mod identity;
mod iwdg;
mod placeholder;
mod pwr;
mod ram;
mod rcc;
mod rng;
mod rtc;
mod spi;
mod syscfg;
mod timer;
mod usart;
mod wwdg;

use std::ops::RangeInclusive;

use fsvp_core::model::{Context, Device, Level, Message, Port, VDD};
use fsvp_core::{Clock, Time};

pub use adc::{Adc, Common as AdcCommon};
pub use fsmc::Sram;
pub use gpio::{PinUse, Role, pin_uses};
pub use i2c::unanswered_addresses;
pub use rng::Rng;

/// The models that [`create`] knows.
pub const MODELS: &[&str] = &[
    "adc",
    "adc-common",
    "backup-sram",
    "crc",
    "dac",
    "dbgmcu",
    "dma",
    "exti",
    "flash",
    "fsmc",
    "fsmc-vacancy",
    "gpio",
    "i2c",
    "iwdg",
    "not-modelled",
    "option-bytes",
    "otp",
    "pwr",
    "rcc",
    "rng",
    "rtc",
    "signature",
    "spi",
    "syscfg",
    "timer",
    "usart",
    "wwdg",
];

/// Makes the instance `name`, such as `TIM2`, of a model. `seed` decides random numbers, noise and the unique ID.
///
/// `None` if there is no such model, or if it is `dac`, `dma`, `gpio` or `timer` and the STM32F2 has no instance of
/// that name.
pub fn create(model: &str, name: &str, seed: u64) -> Option<Box<dyn Device>> {
    Some(match model {
        "adc" => Box::new(adc::Adc::new(name)),
        "adc-common" => Box::new(adc::Common::new()),
        "backup-sram" => Box::new(backup::BackupSram::new(seed)),
        "crc" => Box::new(crc::Crc::new()),
        "dma" => dma::create(name)?,
        "dac" => dac::create(name)?,
        "dbgmcu" => Box::new(identity::Dbgmcu::new()),
        "exti" => Box::new(exti::Exti::new()),
        "flash" => Box::new(flash::Flash::new()),
        "fsmc" => Box::new(fsmc::Fsmc::new()),
        "fsmc-vacancy" => Box::new(fsmc::Vacancy(name.into())),
        "gpio" => Box::new(gpio::Gpio::new(name)?),
        "i2c" => Box::new(i2c::Interface::new(name)),
        "iwdg" => Box::new(iwdg::Iwdg::new()),
        "not-modelled" => Box::new(placeholder::Placeholder::new(name)),
        "option-bytes" => Box::new(flash::OptionBytes),
        "otp" => Box::new(flash::Otp::new()),
        "pwr" => Box::new(pwr::Pwr::new()),
        "rcc" => Box::new(rcc::Rcc::new()),
        "rng" => Box::new(Rng::new(seed)),
        "rtc" => Box::new(rtc::Rtc::new()),
        "signature" => Box::new(identity::Signature::new(seed)),
        "spi" => spi::create(name)?,
        "syscfg" => Box::new(syscfg::Syscfg::new()),
        "timer" => Box::new(timer::Timer::new(name)?),
        "usart" => Box::new(usart::Usart::new(name)),
        "wwdg" => Box::new(wwdg::Wwdg::new()),
        _ => return None,
    })
}

/// The port names `instance.signal`.
fn signals(instance: &str, signals: &[&str]) -> Vec<String> {
    signals.iter().map(|signal| format!("{instance}.{signal}")).collect()
}

/// The microvolts at a port on `VDD`. A pin that the board leaves open has the nominal supply.
fn supply(cx: &Context, port: Port) -> i32 {
    match cx.level(port) {
        Level::Floating => VDD,
        level => level.microvolts(),
    }
}

/// Whether it is data of a serial bus, which makes no edges on its net.
fn stands_for_edges(message: Message) -> bool {
    matches!(message, Message::Serial(_) | Message::I2c(_) | Message::Spi(_))
}

/// Of a master that has clocked in an SPI frame before the slave's bits came.
fn report_late_frame(cx: &mut Context, half_bit: Time) {
    cx.not_modelled(format_args!(
        "an answer that comes after its frame; give the nets a latency below half a bit time, here {half_bit}"
    ));
}

/// Reports a clock that runs outside its limits.
fn check_clock(cx: &mut Context, name: &str, clock: Clock, khz: RangeInclusive<u64>) {
    let (least, most) = (khz.start() * 1_000, khz.end() * 1_000);
    if clock.is_running() && !(least..=most).contains(&clock.hz()) {
        let [actual, least, most] = [clock.hz(), least, most].map(|hz| hz as f64 / 1e6);
        cx.misuse(format_args!("{name} runs at {actual} MHz, outside {least} to {most} MHz"));
    }
}

/// The positions of the ones in `word`, from the lowest.
fn ones(mut word: u32) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(position)
    })
}
