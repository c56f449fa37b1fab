//! Builds programs with arm-none-eabi-gcc, runs them on the interpreter, and checks the figures against other tools.

mod bare;
mod bench;
mod binutils;
mod branches;
mod builds;
mod clang;
mod damage;
mod decisions;
mod disassembly;
mod gcov;
mod generate;
mod logic;
mod oracles;
mod proofs;
