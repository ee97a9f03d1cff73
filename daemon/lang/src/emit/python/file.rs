//! Writes statements, and the file around them.

use std::collections::BTreeSet;

use super::code::{Expr, Module, Op, Role, Signature, Stmt, Var};
use super::expression::symbol;
use super::names::Names;
use super::piece::{INDENT, Piece, text};
use super::runtime;
use super::strings::quoted;
use crate::diagnostic::{Diagnostic, printable};
use crate::emit::Subject;
use crate::limits::with_stack;

const KEYWORDS: &str = "False None True ValueError and as assert async await break class continue def del \
    dict elif else except finally for from global if import in int is lambda list nonlocal not or \
    pass raise return str try while with yield";

pub fn write(module: &Module, subject: &Subject) -> Result<String, Diagnostic> {
    let names = Names::of(module, |globals| {
        [runtime::reserved(globals), vec![subject.name.into()]].concat()
    });
    let needed = runtime::reserved(&names.globals);
    if needed
        .iter()
        .map(String::as_str)
        .chain(KEYWORDS.split(' '))
        .any(|word| word == subject.name)
    {
        return Err(subject.misnamed());
    }
    let mut writer = Writer {
        module,
        names: &names,
        out: String::new(),
        indent: 0,
        is_procedure: false,
    };
    let mut parts = vec![format!("\"\"{}\"\"\n", quoted(&subject.title()))];
    if !subject.remarks.is_empty() {
        parts[0] += &format!("\n# {}\n", subject.remarks.join("\n# "));
    }
    let modules = names.globals.iter().filter_map(|name| name.split_once('.'));
    let imports = BTreeSet::from_iter(modules.map(|(module, _)| format!("import {module}\n")));
    if !imports.is_empty() {
        parts[0] += &format!("\n{}", String::from_iter(imports));
    }
    for statement in &module.constants {
        writer.statement(statement);
        parts.push(std::mem::take(&mut writer.out));
    }
    // Tables may be made of the runtime's classes, and `run` is best read first if they are not.
    let runtime = runtime::definitions(&names.globals)
        .into_iter()
        .map(|(_, text)| format!("{text}\n"));
    let is_made = |table: &Stmt| {
        table
            .as_binding()
            .is_some_and(|(_, code)| uses_runtime(code))
    };
    let at = if module.constants.iter().any(is_made) {
        1
    } else {
        parts.len() + 1
    };
    writer.run(subject.name);
    parts.push(writer.out);
    parts.splice(at..at, runtime);

    let is_definition = |part: &str| part.starts_with("def ") || part.starts_with("class ");
    let mut file = parts[0].clone();
    for (at, pair) in parts.windows(2).enumerate() {
        file += match pair.iter().any(|part| is_definition(part)) {
            true => "\n\n",
            false if at == 0 => "\n",
            false => "",
        };
        file += &pair[1];
    }
    Ok(file)
}

fn uses_runtime(code: &Expr) -> bool {
    let mut found = false;
    code.visit(&mut |part| found |= matches!(part.op, Op::Global("Array" | "Cell")));
    found
}

struct Writer<'a> {
    module: &'a Module,
    names: &'a Names,
    out: String,
    indent: usize,
    /// Whether the function being written returns nothing but `None`.
    is_procedure: bool,
}

impl Writer<'_> {
    fn line(&mut self, before: &str, piece: Option<Piece>, after: &str) {
        self.out += &(INDENT.repeat(self.indent) + before);
        if let Some(piece) = piece {
            piece.write(&mut self.out, self.indent, after.len(), false);
        }
        self.out += after;
        self.out += "\n";
    }

    fn run(&mut self, name: &str) {
        let (module, names) = (self.module, self.names);
        let wanted = |variable: Var| &*module.variables[variable.0 as usize].name;
        let variables = || module.arguments.iter().map(|argument| argument.variable);
        let parameters = module.arguments.iter().map(|argument| {
            let default = if argument.is_optional { " = None" } else { "" };
            let name = wanted(argument.variable);
            Piece::Row(vec![text(format!(
                "{name}: {}{default}",
                argument.annotation
            ))])
        });
        let mut header = Piece::List("(", parameters.collect(), ")");
        // An argument that would hide something gets another name, in a second function.
        if variables().any(|variable| names.get(variable) != wanted(variable)) {
            let mut inner = format!("{name}_model");
            while variables().any(|variable| wanted(variable) == inner) || names.is_taken(&inner) {
                inner.push('_');
            }

            self.line(&format!("def {name}{} -> dict:", header.flat()), None, "");
            let given = variables().map(|variable| text(wanted(variable)));
            self.indent += 1;
            self.line(
                &format!("return {inner}"),
                Some(Piece::List("(", given.collect(), ")")),
                "\n\n",
            );
            self.indent -= 1;
            header = Piece::List(
                "(",
                variables()
                    .map(|variable| text(names.get(variable)))
                    .collect(),
                ")",
            );
            self.line(&format!("def {inner}"), Some(header), ":");
        } else {
            self.line(&format!("def {name}"), Some(header), " -> dict:");
        }
        self.function_body(&module.body, 0, variables().collect());
    }

    /// Writes the body of the function with this scope, in which `bound` are parameters.
    fn function_body(&mut self, body: &[Stmt], scope: u32, mut bound: BTreeSet<Var>) {
        let about = |variable: Var| &self.module.variables[variable.0 as usize];
        own_assignments(body, &mut bound);
        let outer = bound
            .iter()
            .filter(|&&variable| about(variable).scope != scope);
        let outer = Vec::from_iter(outer.map(|&variable| self.names.get(variable)));
        // What only a nested function assigns, or nothing at all, still has to be a local here.
        let mut unbound = BTreeSet::new();
        let is_hoisted =
            |variable: Var| self.module.constants.iter().any(|it| it.assigns(variable));
        let mut note = |variable: Var| {
            let about = about(variable);
            if about.scope == scope
                && about.is_shared
                && about.role != Role::Table
                && !bound.contains(&variable)
                && !is_hoisted(variable)
            {
                unbound.insert(variable);
            }
        };
        for statement in body.iter().filter(|it| has_function(it)) {
            statement.each_assigned(&mut note);
        }
        self.indent += 1;
        if !outer.is_empty() {
            self.line(&format!("nonlocal {}", outer.join(", ")), None, "");
        }
        for variable in unbound {
            self.line(&format!("{}: object", self.names.get(variable)), None, "");
        }
        self.indent -= 1;
        self.block(body);
    }

    fn block(&mut self, block: &[Stmt]) {
        self.indent += 1;
        if block.is_empty() {
            self.line("pass", None, "");
        }
        let is_function = |it: &Stmt| {
            matches!(it, Stmt::Def(..))
                || it
                    .as_binding()
                    .is_some_and(|it| matches!(it.1.op, Op::Lambda(_)))
        };
        for (at, statement) in block.iter().enumerate() {
            if at > 0 && (is_function(statement) || is_function(&block[at - 1])) {
                self.out += "\n";
            }
            with_stack(|| self.statement(statement));
        }
        self.indent -= 1;
    }

    fn statement(&mut self, statement: &Stmt) {
        let names = self.names;
        match statement {
            Stmt::Assign(target, value) => {
                match (target.as_var(), &value.op, value.args.split_last()) {
                    (Some(variable), Op::Lambda(signature), Some((result, defaults))) => self
                        .function(
                            variable,
                            signature,
                            defaults,
                            &[Stmt::Return(result.clone())],
                        ),
                    (variable, ..) => {
                        let about =
                            variable.map(|variable| &self.module.variables[variable.0 as usize]);
                        if let Some(remark) = about.and_then(|about| about.remark.as_ref()) {
                            self.line(
                                &format!("# {}", printable(remark).replace('\n', " ")),
                                None,
                                "",
                            );
                        }
                        self.line(
                            &format!("{} = ", names.bare(target).flat()),
                            Some(names.bare(value)),
                            "",
                        );
                    }
                }
            }
            Stmt::Update(target, operator, value) => {
                let before = format!("{} {}= ", names.piece(target).flat(), symbol(*operator));
                self.line(&before, Some(names.piece(value)), "");
            }
            Stmt::Do(value) => self.line(
                if value.op == Op::Call { "" } else { "_ = " },
                Some(names.piece(value)),
                "",
            ),
            Stmt::Return(value) if value.op == Op::None && self.is_procedure => {
                self.line("return", None, "")
            }
            Stmt::Return(value) => self.line("return ", Some(names.bare(value)), ""),
            Stmt::Raise(class, message) => self.line(
                &format!("raise {class}"),
                Some(Piece::List("(", vec![text(quoted(message))], ")")),
                "",
            ),
            Stmt::Break => self.line("break", None, ""),
            Stmt::Continue => self.line("continue", None, ""),
            Stmt::If(..) => self.branches("if ", statement),
            Stmt::For(target, items, body, otherwise) => {
                self.line(
                    &format!("for {} in ", names.bare(target).flat()),
                    Some(names.piece(items)),
                    ":",
                );
                self.block(body);
                self.otherwise(otherwise);
            }
            Stmt::While(test, body) => {
                self.line("while ", Some(names.piece(test)), ":");
                self.block(body);
            }
            Stmt::Def(variable, signature, defaults, body) => {
                self.function(*variable, signature, defaults, body)
            }
            Stmt::Gather(..) | Stmt::Yield(_) => unreachable!("tidying spells these out"),
        }
    }

    fn branches(&mut self, word: &str, statement: &Stmt) {
        if let Stmt::If(test, then, otherwise) = statement {
            self.line(word, Some(self.names.piece(test)), ":");
            self.block(then);
            match &otherwise[..] {
                [next @ Stmt::If(..)] => with_stack(|| self.branches("elif ", next)),
                _ => self.otherwise(otherwise),
            }
        }
    }

    fn otherwise(&mut self, block: &[Stmt]) {
        if !block.is_empty() {
            self.line("else:", None, "");
            self.block(block);
        }
    }

    fn function(&mut self, variable: Var, signature: &Signature, defaults: &[Expr], body: &[Stmt]) {
        let parameters = Piece::List("(", self.names.parameters(signature, defaults), ")");
        self.line(
            &format!("def {}", self.names.get(variable)),
            Some(parameters),
            ":",
        );
        let outer = std::mem::replace(&mut self.is_procedure, !has_result(body));
        self.function_body(body, signature.scope, signature.variables().collect());
        self.is_procedure = outer;
    }
}

fn has_result(block: &[Stmt]) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::Return(value) => value.op != Op::None,
        Stmt::Def(..) => false,
        _ => with_stack(|| {
            statement
                .blocks()
                .into_iter()
                .any(|inner| has_result(inner))
        }),
    })
}

fn has_function(statement: &Stmt) -> bool {
    let mut found = false;
    statement.visit(&mut |inner| found |= matches!(inner, Stmt::Def(..)));
    found
}

/// Adds the variables that a function assigns itself, and not in a nested one.
fn own_assignments(block: &[Stmt], found: &mut BTreeSet<Var>) {
    for statement in block {
        statement.each_bound(&mut |variable| _ = found.insert(variable));
        if !matches!(statement, Stmt::Def(..)) {
            with_stack(|| {
                statement
                    .blocks()
                    .into_iter()
                    .for_each(|inner| own_assignments(inner, found))
            });
        }
    }
}
