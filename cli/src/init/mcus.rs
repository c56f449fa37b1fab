//! The MCUs of a project for the user's images: those that `--firmware MCU=IMAGE` names, or else the board's.

use std::path::{Path, PathBuf};

use fsvp_boards::{Board, Loader, Problem, Result};

use super::{BARE_BOARD, Command};

pub struct Mcus {
    /// Each with its images.
    pub each: Vec<(String, Vec<PathBuf>)>,
    /// Whether the user has given the images by MCU.
    pub are_named: bool,
    /// The text of a board that has them.
    pub board: String,
}

impl Mcus {
    /// `board` is the one that `command` names.
    pub fn new(command: &Command, board: &Board) -> Result<Mcus> {
        let (text, own) = (Loader::built_in_board(&command.board)?.into(), Vec::from_iter(board.mcu_names()));
        if command.firmware.iter().all(|given| split(given).is_none()) {
            let each = own.iter().map(|&mcu| (mcu.into(), command.firmware.clone())).collect();
            return Ok(Mcus { each, are_named: false, board: text });
        }
        let mut each: Vec<(String, Vec<PathBuf>)> = Vec::new();
        for given in &command.firmware {
            let (mcu, image) = split(given).ok_or_else(|| {
                Problem::new(format!("`{}` names no MCU", given.display()), "write each image as `MCU=IMAGE`, or none")
            })?;
            match each.iter_mut().find(|(other, _)| other == mcu) {
                Some((_, images)) => images.push(image.into()),
                None => each.push((mcu.into(), vec![image.into()])),
            }
        }
        let names = Vec::from_iter(each.iter().map(|(mcu, _)| mcu.as_str()));
        let board = if names.len() > Board::MOST_MCUS {
            return Err(Problem::new(format!("a board has at most {} MCUs", Board::MOST_MCUS), "leave some out"));
        } else if command.board == BARE_BOARD {
            bare_board(&names)
        } else if names.len() == own.len() && own.iter().all(|mcu| names.contains(mcu)) {
            text
        } else {
            let message = format!("the board `{}` has the MCUs `{}`", command.board, own.join("`, `"));
            return Err(Problem::new(message, "give an image for each of these, or leave `--board` out"));
        };
        Ok(Mcus { each, are_named: true, board })
    }
}

/// A file that has such a name is taken as it is.
fn split(given: &Path) -> Option<(&str, &str)> {
    let text = given.to_str()?;
    let is_file = given.exists() || text.rsplit_once('@').is_some_and(|(raw, _)| Path::new(raw).exists());
    let is_name = |name: &str| {
        name.len() <= 32
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    text.split_once('=').filter(|&(mcu, _)| is_name(mcu) && !is_file)
}

fn bare_board(mcus: &[&str]) -> String {
    let each = |lines: &str| String::from_iter(mcus.iter().map(|mcu| lines.replace("MCU", mcu)));
    let link = match mcus {
        [a, b, ..] => format!("  # link: {{ pins: [{a}.PA9, {b}.PA10], pull: up, latency: 5 us }}\n"),
        _ => String::new(),
    };
    [
        "# Each MCU is a bare STM32F205 with crystals of 8 MHz and 32.768 kHz.\nformat: 1\nmcus:\n".into(),
        each("  MCU: { chip: stm32f205 }\n"),
        "devices:\n".into(),
        each("  MCU-crystal: { model: crystal, mcu: MCU, frequency: 8 MHz }\n"),
        each("  MCU-watch-crystal: { model: crystal, mcu: MCU, frequency: 32768 Hz }\n"),
        format!("nets:\n{link}"),
        each("  MCU-clock: { pins: [MCU-crystal.OUT, MCU.OSC_IN] }\n"),
        each("  MCU-watch-clock: { pins: [MCU-watch-crystal.OUT, MCU.OSC32_IN] }\n"),
    ]
    .concat()
}
