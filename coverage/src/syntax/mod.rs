//! The decisions of a C or C++ file as it is written, before the preprocessor. Places are byte offsets, so the
//! encoding does not matter.

mod control;
mod logic;
mod macros;
mod operands;
mod statements;
mod switches;

use std::collections::BTreeSet;
use std::ops::Range;

pub(crate) use control::{ENTRY, EXIT, Routine, Way};
pub(crate) use logic::{Logic, Next};
pub(crate) use macros::{Macros, is_constant, share_a_variable};
pub(crate) use operands::{Call, is_built_in, plain_name};

use crate::metrics::{DecisionKind, Obstacle};

pub(crate) type Span = Range<usize>;

#[derive(Debug, Default)]
pub(crate) struct Syntax {
    /// In the order of their starts.
    pub heads: Vec<Head>,
    pub decisions: Vec<Written>,
    pub functions: Vec<Span>,
    pub routines: Vec<Routine>,
    /// Each `for` and `do`, up to the end of its body, if that is no brace.
    pub open_ended: Vec<Span>,
    pub is_cpp: bool,
}

/// A simple statement, or what a compound one has beside its bodies. Compilers place a decision's branches anywhere
/// in it.
#[derive(Debug)]
pub(crate) struct Head {
    pub span: Span,
    /// The one that it lies in, by way of a lambda or a statement expression.
    pub outer: Option<usize>,
    pub decisions: Vec<usize>,
    /// It uses a macro that branches.
    pub has_macro: bool,
    /// Outside its conditions, it has an operation for which a compiler may make a test.
    pub has_stray_test: bool,
}

#[derive(Debug)]
pub(crate) struct Written {
    pub kind: DecisionKind,
    pub head: usize,
    /// The expression that decides.
    pub span: Span,
    /// With the arms of a `?:`.
    pub whole: Span,
    pub logic: Logic,
    /// Conditions that macros add to those of `logic`.
    pub hidden_conditions: usize,
    /// Code that only a false outcome leads to directly, and only a true one.
    pub arms: [Vec<Span>; 2],
    /// The body of its loop has a `break`, `return` or `goto`, or a name in capitals, which may hide one.
    pub body_leaves: bool,
    pub cases: Vec<Case>,
    /// Where its function starts.
    pub function: usize,
    /// It is part of a condition of another decision, into which a compiler may fold it.
    pub is_nested: bool,
    /// Those that are part of its conditions.
    pub nested: Vec<usize>,
    /// Its value is all that its statement stores or returns.
    pub is_alone: bool,
    /// Its outcome is what the function returns, as 0 or 1.
    pub is_returned: bool,
    /// The function's closing brace, if no other statement returns. GCC may put the decision's last test there.
    pub closing: Option<usize>,
    /// If this has no code, the preprocessor or the compiler left the decision out.
    pub scope: Span,
    pub obstacle: Option<Obstacle>,
}

/// The labels of a `switch` that lead to one statement.
#[derive(Debug)]
pub(crate) struct Case {
    /// `None` is the default that is not written.
    pub labels: Vec<Option<Span>>,
    pub body: Span,
    /// It does nothing but leave.
    pub is_empty: bool,
    /// A `goto` can lead into it.
    pub has_label: bool,
}

impl Syntax {
    /// A header is read as C++ only where the image has some. There are no routines without `functions`, the names of
    /// those in the image.
    pub(crate) fn parse(
        path: &str,
        text: &[u8],
        has_cpp: bool,
        macros: &Macros,
        functions: Option<&BTreeSet<&str>>,
    ) -> Option<Syntax> {
        let parse = |language: tree_sitter::Language| {
            let mut parser = tree_sitter::Parser::new();
            parser.set_language(&language).ok()?;
            // The parser takes UTF-8, and only comments and strings have anything but ASCII.
            parser.parse(text.iter().map(|&byte| if byte.is_ascii() { byte } else { b'_' }).collect::<Vec<_>>(), None)
        };
        let is_cpp = is_cpp(path) || has_cpp && extension(path) != "c";
        let tree = parse(if is_cpp { tree_sitter_cpp::LANGUAGE } else { tree_sitter_c::LANGUAGE }.into())?;
        let (syntax, definitions) = statements::read(tree.root_node(), text, is_cpp, macros);
        let routines = functions.map(|functions| {
            let is_function = |name: &str| functions.contains(name);
            control::read(&definitions, operands::Names { text, is_cpp, macros, is_function: &is_function })
        });
        Some(Syntax { routines: routines.unwrap_or_default(), is_cpp, ..syntax })
    }

    /// The innermost.
    pub(crate) fn head_at(&self, offset: usize) -> Option<&Head> {
        let last = self.heads[..self.heads.partition_point(|head| head.span.start <= offset)].last();
        std::iter::successors(last, |head| Some(&self.heads[head.outer?])).find(|head| head.span.contains(&offset))
    }

    /// The decision of `head` to which a branch at `offset` belongs.
    pub(crate) fn owner(&self, head: &Head, offset: usize) -> Option<usize> {
        let all = || head.decisions.iter().map(|&index| (index, &self.decisions[index]));
        let around = all().filter(|(_, decision)| decision.whole.contains(&offset));
        if let Some((index, decision)) = around.min_by_key(|(_, decision)| decision.whole.len()) {
            let is_in_arm = decision.kind == DecisionKind::Conditional
                && decision.arms.iter().flatten().any(|arm| arm.contains(&offset));
            return (!is_in_arm).then_some(index);
        }
        // Keywords, brackets and calls stand for the one decision that holds all the others.
        let (index, widest) = all().max_by_key(|(_, decision)| decision.whole.len())?;
        all().all(|(_, other)| holds(&widest.whole, &other.whole)).then_some(index)
    }
}

pub(crate) fn is_other_language(path: &str) -> bool {
    ["s", "sx", "asm", "rs", "adb", "ads"].contains(&&*extension(path).to_lowercase())
}

pub(crate) fn is_cpp(path: &str) -> bool {
    extension(path) == "C"
        || ["cpp", "cc", "cxx", "c++", "hpp", "hh", "hxx"].contains(&&*extension(path).to_lowercase())
}

/// Whether it is compiled by itself, unlike a header.
pub(crate) fn is_unit(path: &str) -> bool {
    ["c", "cpp", "cc", "cxx", "c++"].contains(&&*extension(path).to_lowercase())
}

pub(crate) fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn extension(path: &str) -> &str {
    path.rsplit('/').next().and_then(|name| name.rsplit_once('.')).map_or("", |(_, extension)| extension)
}

fn holds(outer: &Span, inner: &Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Where the [`Head`] of a compound statement starts. Clang puts the branch of a `do` on its body's closing brace.
fn head_start(statement: tree_sitter::Node, body: tree_sitter::Node) -> usize {
    match statement.kind() {
        "do_statement" => body.end_byte() - usize::from(body.kind() == "compound_statement"),
        _ => statement.start_byte(),
    }
}

/// Without comments.
fn children(node: tree_sitter::Node<'_>) -> Vec<tree_sitter::Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}
