//! Random C programs without braces, in which much never runs. There the last token of one statement is also that of
//! all around it.

use fsvp_core::Random;

const START: &str = "void fatal(void) __attribute__((noreturn));\n#define REPORT(x) note(x + 1)\n\
    #define TWICE(k) for (int k = 0; k < 2; k++)\n\
    volatile int port, input[] = {0, 1, 2, 3};\nint count;\nvoid fatal(void) { for (;;) port = 1; }\n\
    __attribute__((noinline)) void note(int x) { port = x; }\n";

struct Writer(Random);

pub fn program(seed: u64) -> String {
    let (mut writer, mut text, mut calls) = (Writer(Random::new(seed)), START.to_owned(), String::new());
    for function in 0..16 {
        let (kind, leave, end) =
            [("void", "return;", ""), ("int", "return 1;", "return 0;\n")][writer.below(2) as usize];
        let body = String::from_iter((0..=writer.below(2)).map(|_| writer.statement(4, false, leave)));
        text += &format!("{kind} f{function}(int a, int b)\n{{\n{body}{end}}}\n");
        for _ in 0..=writer.below(2) {
            calls += &format!("f{function}(input[{}], input[{}]);\n", writer.below(4), writer.below(4));
        }
    }
    format!("{text}int main(void)\n{{\n{calls}return 0;\n}}\n")
}

impl Writer {
    fn statement(&mut self, depth: u64, is_in_loop: bool, leave: &str) -> String {
        let test = self.pick(&["a > b", "a == 2", "b", "!a", "a > 5", "a && b > 1", "port < 0", "a == 1 || b == 3"]);
        let kind = if depth == 0 { 0 } else { self.below(10) };
        let mut inner = |is_loop| self.statement(depth - 1, is_in_loop || is_loop, leave);
        match kind {
            1 | 2 => format!("if ({test})\n{}", inner(false)),
            3 => format!("if ({test})\n{}else\n{}", inner(false), inner(false)),
            4 | 5 => format!("for (int i{depth} = 0; i{depth} < b; i{depth}++)\n{}", inner(true)),
            6 => format!("while (a-- > 0)\n{}", inner(true)),
            7 => format!("do\n{}while (b-- > 2);\n", inner(true)),
            // The parser knows neither of these.
            8 if test == "b" => format!("switch (a)\ncase 1:\n{}", inner(false)),
            8 if test == "!a" => format!("TWICE(k{depth})\n{}", inner(true)),
            _ => {
                let jump = self.pick(if is_in_loop { &["break;", "continue;"] } else { &["port = b;"] });
                let simple = ["note(a);", "count++;", "port = a;", "REPORT(b);", "if (a > 9)\nfatal();", jump, leave];
                format!("{}\n", self.pick(&simple))
            }
        }
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.0.next_u64() % bound
    }
}
