//! Which macros hold decisions. They are not expanded: it is enough to know that a use hides some.

use std::collections::{BTreeMap, BTreeSet};

use super::is_word;

/// Every definition counts, whichever `#if` it is in.
#[derive(Debug, Default)]
pub(crate) struct Macros(BTreeMap<Vec<u8>, Macro>);

#[derive(Debug, Default)]
struct Macro {
    own: Content,
    /// That of each definition, if it is just a number.
    numbers: BTreeSet<Option<u64>>,
    uses: BTreeSet<Vec<u8>>,
    /// Of a `switch` around its use.
    has_label: bool,
    /// One of its definitions has no parameters.
    is_object: bool,
    effects: Effects,
}

/// What a use of a macro can do to the flow of control.
#[derive(Debug, Default)]
pub(super) struct Effects {
    /// An empty name stands for any function.
    pub calls: BTreeSet<Vec<u8>>,
    /// It has a `return`, `break`, `continue` or `goto`.
    pub jumps: bool,
    /// It is less or more than one statement, or has a label, so that what is around it may not be what it seems.
    pub is_fragment: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Content {
    /// `&&` and `||`.
    pub junctions: usize,
    /// `?:` and the statements that branch.
    pub choices: usize,
    /// It names something that does not look like a constant.
    pub is_variable: bool,
}

impl Macros {
    /// Notes the file's definitions, and gives the names that it includes.
    pub(crate) fn read(&mut self, text: &[u8]) -> Vec<String> {
        let text = String::from_utf8_lossy(text).replace("\\\r\n", " ").replace("\\\n", " ");
        let mut includes = Vec::new();
        for directive in text.lines().filter_map(|line| line.trim_start().strip_prefix('#')).map(str::trim_start) {
            if let Some(rest) = directive.strip_prefix("include") {
                includes.extend(rest.split(['"', '<', '>']).nth(1).map(String::from));
            } else if let Some(rest) = directive.strip_prefix("define") {
                self.define(rest.trim_start().as_bytes());
            }
        }
        includes
    }

    /// What a use of `name` holds, if that is a decision. `arguments` is the text in its brackets.
    pub(super) fn decisions(&self, name: &[u8], arguments: &[u8]) -> Option<Content> {
        self.0.get(name)?;
        let mut all = Content::default();
        for found in self.expanded(name) {
            all.junctions += found.own.junctions;
            all.choices += found.own.choices;
            all.is_variable |= found.own.is_variable;
        }
        let is_variable = all.is_variable || tokens(arguments).into_iter().any(varies);
        (all.junctions + all.choices > 0 && is_variable).then_some(all)
    }

    pub(super) fn has(&self, name: &[u8]) -> bool {
        self.0.contains_key(name)
    }

    pub(super) fn takes_arguments(&self, name: &[u8]) -> bool {
        self.0.get(name).is_some_and(|found| !found.is_object)
    }

    pub(super) fn effects(&self, name: &[u8]) -> Effects {
        let mut all = Effects::default();
        for Macro { effects, has_label, .. } in self.expanded(name) {
            let unknown = |callee: &Vec<u8>| if self.has(callee) { Vec::new() } else { callee.clone() };
            all.calls.extend(effects.calls.iter().filter(|callee| !self.takes_arguments(callee)).map(unknown));
            all.jumps |= effects.jumps;
            all.is_fragment |= effects.is_fragment || *has_label;
        }
        all
    }

    pub(super) fn has_label(&self, name: &[u8]) -> bool {
        self.expanded(name).iter().any(|found| found.has_label)
    }

    /// The value of an integer literal, or of a macro that is always defined as one and the same.
    pub(super) fn number(&self, text: &[u8]) -> Option<u64> {
        literal(text).or_else(|| *self.0.get(text).filter(|found| found.numbers.len() == 1)?.numbers.first()?)
    }

    /// The macro of that name, and those that it uses.
    fn expanded(&self, name: &[u8]) -> Vec<&Macro> {
        let (mut all, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![name]);
        while let Some(name) = pending.pop().filter(|_| seen.len() < 256) {
            if let Some(found) = self.0.get(name).filter(|_| seen.insert(name)) {
                all.push(found);
                pending.extend(found.uses.iter().map(Vec::as_slice));
            }
        }
        all
    }

    fn define(&mut self, text: &[u8]) {
        let all = tokens(text);
        let Some((&name, rest)) = all.split_first() else { return };
        let closing = rest.iter().position(|&token| token == b")").filter(|_| text.get(name.len()) == Some(&b'('));
        let (parameters, body) = rest.split_at(closing.unwrap_or(0));
        let entry = self.0.entry(name.into()).or_default();
        entry.numbers.insert(if let [only] | [b"(", only, b")"] = rest { literal(only) } else { None });
        let has = |word: &[u8]| body.contains(&word);
        entry.has_label |= (has(b"case") || has(b"default") && !has(b"_Generic")) && !has(b"switch");
        entry.is_object |= closing.is_none();
        entry.effects.add(parameters, &body[usize::from(closing.is_some())..]);
        let (mut junctions, mut choices) = (0, 0);
        for (index, &token) in body.iter().enumerate().filter(|(_, token)| !parameters.contains(token)) {
            match (token, &body[index + 1..]) {
                (b"&&" | b"||", _) => junctions += 1,
                (b"while", [b"(", value, b")", ..]) if value[0].is_ascii_digit() || *value == b"false" => {}
                (b"for", [b"(", b";", b";", ..]) => {}
                (b"?", _) => choices += 1,
                (b"if" | b"for" | b"while" | b"switch", _) => (choices, entry.own.is_variable) = (choices + 1, true),
                _ => {
                    entry.own.is_variable |= varies(token);
                    entry.uses.extend(is_word(token[0]).then(|| token.into()));
                }
            }
        }
        entry.own.junctions = entry.own.junctions.max(junctions);
        entry.own.choices = entry.own.choices.max(choices);
    }
}

impl Effects {
    fn add(&mut self, parameters: &[&[u8]], body: &[&[u8]]) {
        let (mut depth, is_loop) = (0, body.first() == Some(&&b"do"[..]));
        for (index, &token) in body.iter().enumerate() {
            let (before, after) = (index.checked_sub(1).map_or(&[][..], |it| body[it]), body.get(index + 1).copied());
            match token {
                b"{" | b"(" => depth += 1,
                b"}" | b")" => depth -= 1,
                b"return" | b"break" | b"continue" | b"goto" => self.jumps = true,
                b"while" if is_loop => {}
                b"if" | b"else" | b"for" | b"while" | b"switch" => self.is_fragment |= depth == 0,
                b";" => self.is_fragment |= depth == 0 && after.is_some(),
                _ => {}
            }
            self.is_fragment |= depth < 0;
            let is_cast =
                token == b")" && (before == b"*" || before.first().is_some_and(|&it| is_word(it)) && is_type(before));
            let is_name = is_word(token[0]) && !is_keyword(token);
            if after == Some(b"(") && (is_name || matches!(token, b")" | b"]") && !is_cast) {
                let is_plain = is_name && !parameters.contains(&token) && !matches!(before, b"." | b"->" | b"#");
                self.calls.insert(if is_plain { token.into() } else { Vec::new() });
            }
        }
        self.is_fragment |= depth != 0;
    }
}

/// Whether it names nothing that looks like a variable.
pub(crate) fn is_constant(text: &[u8]) -> bool {
    tokens(text).into_iter().all(|token| matches!(token, b"true" | b"false") || !varies(token))
}

/// Whether both texts name one thing that is not a constant.
pub(crate) fn share_a_variable(a: &[u8], b: &[u8]) -> bool {
    let others = BTreeSet::from_iter(tokens(b));
    // A register may be named in capitals, and then comes first.
    let names = tokens(a).into_iter().filter(|token| is_word(token[0]) && !token[0].is_ascii_digit());
    names.enumerate().any(|(index, name)| (index == 0 || varies(name)) && others.contains(name))
}

fn literal(token: &[u8]) -> Option<u64> {
    let digits = str::from_utf8(token).ok()?.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => u64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
    }
}

fn is_keyword(token: &[u8]) -> bool {
    let word = str::from_utf8(token).unwrap_or_default().trim_matches('_');
    "if else for while switch return sizeof asm volatile attribute typeof Pragma extension Static_assert aligned section"
        .split(' ')
        .any(|keyword| keyword == word)
}

fn is_type(token: &[u8]) -> bool {
    token.ends_with(b"_t") || [&b"void"[..], b"unsigned", b"int", b"long"].contains(&token)
}

fn varies(token: &[u8]) -> bool {
    let is_type = is_type(token) || token == b"sizeof";
    let is_name = is_word(token[0]) && !token[0].is_ascii_digit();
    matches!(token, b"->" | b"[" | b".") || is_name && !is_type && token.iter().any(u8::is_ascii_lowercase)
}

/// Without comments and strings.
fn tokens(mut text: &[u8]) -> Vec<&[u8]> {
    let mut found = Vec::new();
    loop {
        let up_to = |end: &[u8], from: usize| {
            text[from..].windows(end.len()).position(|part| part == end).map_or(text.len(), |at| from + at + end.len())
        };
        let (length, is_kept) = match text {
            [] | [b'/', b'/', ..] => return found,
            [b'/', b'*', ..] => (up_to(b"*/", 2), false),
            [quote @ (b'"' | b'\''), ..] => (up_to(&[*quote], 1), false),
            [b'&', b'&', ..] | [b'|', b'|', ..] | [b'-', b'>', ..] => (2, true),
            [first, ..] => {
                (text.iter().take_while(|&&byte| is_word(byte)).count().max(1), !first.is_ascii_whitespace())
            }
        };
        found.extend(is_kept.then_some(&text[..length]));
        text = &text[length..];
    }
}
