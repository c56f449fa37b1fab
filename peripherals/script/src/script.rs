//! A compiled script, and the limits that it runs within.

use rhai::packages::{Package, StandardPackage};
use rhai::{AST, CallFnOptions, Dynamic, Engine, EvalAltResult, Module, OptimizationLevel, Position, Scope};

use crate::{Attachment, fieldbus, firmware, host};

const MOST_OPERATIONS: u64 = 100_000;
const DEEPEST_CALLS: usize = 16;
/// These bound the memory of a script, and how deep its values can nest on the host's stack.
const MOST_ITEMS: usize = 1024;
const MOST_PROPERTIES: usize = 256;
const LONGEST_TEXT: usize = 4096;

pub struct Script {
    file: String,
    engine: Engine,
    ast: AST,
    hooks: Vec<&'static str>,
    /// Its functions that stand in for the firmware's, each with the number of its parameters.
    pub(crate) stand_ins: Vec<(String, usize)>,
}

/// What a device file asks of its script.
pub struct Duties<'a> {
    pub attachment: Attachment,
    pub is_fieldbus: bool,
    /// The names that the firmware's functions have in the script.
    pub functions: Vec<&'a str>,
}

#[derive(Debug)]
pub struct ScriptError {
    pub message: String,
    pub remedy: String,
    /// From 1.
    pub line: usize,
    pub column: usize,
}

impl Script {
    pub fn compile(file: &str, text: &str, duties: &Duties) -> Result<Script, ScriptError> {
        let mut engine = engine();
        let parse = |engine: &Engine, scope: &Scope| {
            let has_nbsp = text.contains('\u{A0}');
            let remedy = if has_nbsp {
                "replace its no-break spaces (U+00A0) with plain ones"
            } else {
                "correct the script's Rhai"
            };
            let syntax = |error: rhai::ParseError| ScriptError::new(&error.0, remedy, error.1);
            engine.compile_with_scope(scope, text).map_err(syntax)
        };
        // Rhai's functions see nothing outside them. So the constants are worked out first, and then made global.
        let (mut scope, mut constants) = (Scope::new(), Module::new());
        engine.run_ast_with_scope(&mut scope, &parse(&engine, &Scope::new())?).map_err(|error| {
            let (message, position) = explain(*error);
            ScriptError::new(message, "outside the functions, only define constants", position)
        })?;
        for (name, is_constant, value) in scope.iter() {
            if !is_constant {
                let remedy = format!("write `const`, or set `this.{name}` in `on_reset`");
                return Err(ScriptError::near(text, "let", name, format!("no function can see `{name}`"), remedy));
            }
            constants.set_var(name, value);
        }
        engine.register_global_module(constants.into()).set_strict_variables(true);
        let ast = parse(&engine, &scope)?.clone_functions_only();
        let mut known = duties.attachment.hooks();
        known.extend(fieldbus::HOOKS.iter().filter(|_| duties.is_fieldbus));
        let hooks = find_hooks(&ast, text, &known, &duties.functions)?;
        let stand_ins = duties.functions.iter().map(|name| stand_in(&ast, text, name)).collect::<Result<_, _>>()?;
        Ok(Script { file: file.into(), engine, ast, hooks, stand_ins })
    }

    pub fn has(&self, hook: &str) -> bool {
        self.hooks.contains(&hook)
    }

    /// The error starts with its place.
    pub(crate) fn call(&self, this: &mut Dynamic, hook: &str, arguments: Vec<Dynamic>) -> Result<Dynamic, String> {
        let options = CallFnOptions::new().eval_ast(false).bind_this_ptr(this);
        let result = self.engine.call_fn_with_options(options, &mut Scope::new(), &self.ast, hook, arguments);
        let result = result.and_then(|result| self.engine.ensure_data_size_within_limits(this).map(|()| result));
        result.map_err(|error| {
            let (message, position) = explain(*error);
            let line = position.line().map(|line| format!(":{line}")).unwrap_or_default();
            format!("{}{line}: in `{hook}`: {message}", self.file)
        })
    }
}

impl ScriptError {
    fn new(message: impl ToString, remedy: impl Into<String>, position: Position) -> ScriptError {
        let (line, column) = (position.line().unwrap_or(1), position.position().unwrap_or(1));
        ScriptError { message: message.to_string(), remedy: remedy.into(), line, column }
    }

    /// At the first line that has `keyword` before `name`.
    fn near(text: &str, keyword: &str, name: &str, message: String, remedy: String) -> ScriptError {
        let wanted = format!("{keyword} {name}");
        let found = (1..).zip(text.lines()).find_map(|(number, line)| Some((number, 1 + line.find(&wanted)?)));
        let (line, column) = found.unwrap_or((1, 1));
        ScriptError { message, remedy, line, column }
    }
}

fn engine() -> Engine {
    let mut engine = Engine::new_raw();
    StandardPackage::new().register_into_engine(&mut engine);
    engine.set_max_operations(MOST_OPERATIONS).set_max_call_levels(DEEPEST_CALLS).set_max_expr_depths(64, 64);
    engine.set_max_array_size(MOST_ITEMS).set_max_map_size(MOST_PROPERTIES).set_max_string_size(LONGEST_TEXT);
    engine.set_max_variables(256).set_max_functions(256).set_max_strings_interned(0);
    // The optimiser would run code outside the limits.
    engine.set_optimization_level(OptimizationLevel::None).set_fail_on_invalid_map_property(true);
    // What `curry` binds is not counted towards any limit.
    engine.disable_symbol("eval").disable_symbol("curry");
    let no_sleep = || -> host::Result<()> { Err("`sleep` would stop the simulator; use `after_us`".into()) };
    engine.register_fn("sleep", move |_: i64| no_sleep()).register_fn("sleep", move |_: f64| no_sleep());
    host::register(&mut engine);
    firmware::register(&mut engine);
    fieldbus::register(&mut engine);
    engine
}

fn stand_in(ast: &AST, text: &str, name: &str) -> Result<(String, usize), ScriptError> {
    let found = Vec::from_iter(ast.iter_functions().filter(|function| function.name == name));
    let [function] = &found[..] else {
        let message = format!("the device file names `{name}`, and the script has {} such functions", found.len());
        return Err(ScriptError::near(text, "fn", name, message, format!("define `fn {name}(…)` once")));
    };
    Ok((name.into(), function.params.len()))
}

fn find_hooks(
    ast: &AST,
    text: &str,
    known: &[(&'static str, &str)],
    others: &[&str],
) -> Result<Vec<&'static str>, ScriptError> {
    let is_hook = |name: &str| {
        let rest = name.strip_prefix("on").or(name.strip_prefix("On")).unwrap_or_default();
        rest.starts_with(|c: char| c == '_' || c.is_uppercase()) && !others.contains(&name)
    };
    let mut functions = Vec::from_iter(ast.iter_functions().filter(|function| is_hook(function.name)));
    functions.sort_by_key(|function| (function.name, function.params.len()));
    let hook = |function: &rhai::ScriptFnMetadata| {
        let (name, same_name) = (function.name, known.iter().find(|&&(other, _)| other == function.name));
        match same_name {
            Some(&(name, parameters)) if parameters.split_terminator(',').count() == function.params.len() => Ok(name),
            _ => {
                let forms = same_name.map_or(known, std::slice::from_ref).iter();
                let forms = Vec::from_iter(forms.map(|(name, parameters)| format!("`{name}({parameters})`")));
                let message = format!("nothing on this bus calls `{name}({})`", function.params.join(", "));
                Err(ScriptError::near(text, "fn", name, message, format!("write {}", forms.join(", "))))
            }
        }
    };
    let hooks: Vec<_> = functions.iter().map(hook).collect::<Result<_, _>>()?;
    let of_registers = hooks.iter().find(|hook| ["on_read", "on_after_read", "on_write"].contains(hook));
    match of_registers.filter(|_| hooks.contains(&"on_receive")) {
        Some(name) => {
            let message = format!("nothing calls `{name}`, since `on_receive` takes all bytes");
            Err(ScriptError::near(text, "fn", name, message, "remove one of the two".into()))
        }
        None => Ok(hooks),
    }
}

fn explain(mut error: EvalAltResult) -> (String, Position) {
    let mut position = Position::NONE;
    loop {
        position = error.take_position().or_else(position);
        let message = match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => {
                error = *inner;
                continue;
            }
            EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
            EvalAltResult::ErrorTooManyOperations(_) => format!("more than {MOST_OPERATIONS} operations in one call"),
            EvalAltResult::ErrorStackOverflow(_) => format!("calls nest more than {DEEPEST_CALLS} deep"),
            EvalAltResult::ErrorDataTooLarge(what, _) => {
                format!(
                    "{what} too large; a value holds {MOST_ITEMS} items, {MOST_PROPERTIES} properties and {LONGEST_TEXT} bytes of text"
                )
            }
            EvalAltResult::ErrorUnboundThis(_) => {
                "`this` is not known here; call this function as `this.name()`".into()
            }
            EvalAltResult::ErrorFunctionNotFound(call, _) => {
                format!(
                    "no function fits `{}`; check its name and its arguments",
                    call.replace("&str | ImmutableString | String", "text")
                )
            }
            other => other.to_string(),
        };
        return (message, position);
    }
}
