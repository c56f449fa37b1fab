//! What one statement evaluates and calls, whenever it runs or only at times.

use tree_sitter::Node;

use super::{Macros, children, is_word, logic};

/// What the names in a file can mean.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    pub text: &'a [u8],
    pub is_cpp: bool,
    pub macros: &'a Macros,
    pub is_function: &'a dyn Fn(&str) -> bool,
}

#[derive(Default)]
pub(super) struct Operands {
    pub tokens: Vec<usize>,
    pub calls: Vec<Call>,
    /// It may hide a `return`, `break`, `continue` or `goto`.
    pub may_jump: bool,
}

#[derive(Debug)]
pub(crate) struct Call {
    /// `None` if it can be any function.
    pub name: Option<String>,
    pub offset: usize,
    /// `None` within a macro.
    pub arguments: Option<usize>,
    /// No short circuit, `?:` or macro can skip it.
    pub is_certain: bool,
}

impl Names<'_> {
    /// `None` if control can enter it other than at its start, or it is not the statement that it seems.
    pub(super) fn operands(&self, statement: Node) -> Option<Operands> {
        let (mut found, mut pending) = (Operands::default(), vec![(statement, true)]);
        while let Some((node, is_certain)) = pending.pop() {
            let (field, text) = (|name| node.child_by_field_name(name), &self.text[node.byte_range()]);
            // The one part that is always evaluated, where the others are not.
            let only = match node.kind() {
                "labeled_statement" | "case_statement" | "function_definition" | "try_statement" => return None,
                "co_await_expression" => return None,
                "lambda_expression" => continue,
                "return_statement" | "break_statement" | "continue_statement" | "goto_statement"
                    if node != statement =>
                {
                    found.may_jump = true;
                    Some(None)
                }
                "gnu_asm_goto_list" => {
                    found.may_jump = true;
                    continue;
                }
                "conditional_expression" => Some(field("condition")),
                "binary_expression" if matches!(logic::operator(node), "&&" | "||" | "and" | "or") => {
                    Some(field("left"))
                }
                "declaration" if children(node).iter().any(|it| self.is_fixed(*it)) => Some(None),
                "compound_statement"
                | "sizeof_expression"
                | "alignof_expression"
                | "generic_expression"
                | "decltype"
                | "template_argument_list"
                | "macro_type_specifier"
                | "attribute_specifier" => Some(None),
                "call_expression" => (!self.call(node, is_certain, &mut found)?).then_some(field("function")),
                kind if kind.ends_with("identifier") && node.child_count() == 0 => {
                    self.expand(text, node.start_byte(), &mut found)?;
                    None
                }
                // A name that stands alone does something only if it is a macro.
                "expression_statement" => {
                    let is_unknown =
                        |it: &Node| it.kind() == "identifier" && !self.macros.has(&self.text[it.byte_range()]);
                    if children(node).first().is_some_and(is_unknown) {
                        found.add_unknown(node.start_byte());
                    }
                    None
                }
                _ => None,
            };
            let parts = children(node);
            found.tokens.extend((is_certain && parts.is_empty()).then_some(node.start_byte()));
            pending.extend(parts.into_iter().map(|it| (it, is_certain && only.is_none_or(|only| only == Some(it)))));
        }
        if found.may_jump {
            found.tokens.clear();
            found.calls.iter_mut().for_each(|call| call.is_certain = false);
        }
        Some(found)
    }

    /// Says whether it surely evaluates its arguments.
    fn call(&self, node: Node, is_certain: bool, found: &mut Operands) -> Option<bool> {
        let (function, offset) = (node.child_by_field_name("function")?, node.start_byte());
        let arguments = node.child_by_field_name("arguments").map(|list| children(list).len());
        let name = name_of(function, self.text).filter(|_| self.is_cpp || function.kind() == "identifier");
        match name {
            Some(name) if name.ends_with("setjmp") => return None,
            Some(name) if self.macros.has(name.as_bytes()) => {
                // It may be another name for a function, or for a pointer to one.
                let is_alias = !self.macros.takes_arguments(name.as_bytes());
                found.calls.extend(is_alias.then_some(Call { name: None, offset, arguments, is_certain: false }));
                return Some(false);
            }
            Some(name) if name.starts_with("__builtin_") => {
                self.add_callee(&name["__builtin_".len()..], offset, found);
                return Some(name == "__builtin_expect");
            }
            Some(name) if function.kind() == "identifier" && !self.is_known(&name) => {
                found.add_unknown(offset);
                return Some(false);
            }
            name => found.calls.push(Call { name, offset, arguments, is_certain }),
        }
        Some(true)
    }

    fn expand(&self, name: &[u8], offset: usize, found: &mut Operands) -> Option<()> {
        let effects = Some(self.macros.effects(name)).filter(|effects| !effects.is_fragment)?;
        found.may_jump |= effects.jumps;
        for callee in &effects.calls {
            match String::from_utf8_lossy(callee) {
                name if name.ends_with("setjmp") => return None,
                name if name.is_empty() => {
                    found.calls.push(Call { name: None, offset, arguments: None, is_certain: false })
                }
                name if self.is_known(&name) => self.add_callee(name.trim_start_matches("__builtin_"), offset, found),
                _ => found.add_unknown(offset),
            }
        }
        Some(())
    }

    fn add_callee(&self, name: &str, offset: usize, found: &mut Operands) {
        let call = || Call { name: Some(name.into()), offset, arguments: None, is_certain: false };
        found.calls.extend((self.is_function)(name).then(call));
    }

    fn is_known(&self, name: &str) -> bool {
        (self.is_function)(name) || is_built_in(name)
    }

    fn is_fixed(&self, specifier: Node) -> bool {
        matches!(&self.text[specifier.byte_range()], b"static" | b"constexpr" | b"thread_local")
    }
}

impl Operands {
    /// It may be a macro whose definition was not found.
    fn add_unknown(&mut self, offset: usize) {
        self.may_jump = true;
        self.calls.push(Call { name: None, offset, arguments: None, is_certain: false });
    }
}

/// Whether compilers know the function, so that they drop calls of it and make new ones.
pub(crate) fn is_built_in(name: &str) -> bool {
    let known = "memcpy memmove memset memcmp memchr mempcpy bcmp bzero strlen strcpy stpcpy strncpy strcat strchr \
                 strcmp strncmp puts putchar fputs fputc fwrite calloc abort abs labs llabs fabs fabsf";
    name.starts_with("__builtin_") || name.starts_with("__aeabi_") || known.split(' ').any(|known| known == name)
}

/// Without scopes and template arguments. All operators, and lambdas, are `operator`.
pub(crate) fn plain_name(name: &str) -> &str {
    match name.strip_prefix("operator") {
        Some(rest) if !rest.bytes().next().is_some_and(is_word) => "operator",
        _ => name.split('<').next().unwrap_or(name),
    }
}

/// The [plain](plain_name) name of a function that is declared or called.
pub(super) fn name_of(node: Node, text: &[u8]) -> Option<String> {
    let inner = |node: &Node<'_>| match node.kind() {
        "field_expression" => "field",
        _ => "name",
    };
    let last = std::iter::successors(Some(node), |node| node.child_by_field_name(inner(node))).last()?;
    let is_name = last.kind().ends_with("identifier") || last.kind().ends_with("_name");
    is_name.then(|| plain_name(&String::from_utf8_lossy(&text[last.byte_range()])).into())
}
