//! Tiny random tasks, with gates, `with`, faults, pinned params and null outputs, and few enough
//! programs to decide by brute force.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const PRELUDE: &str = "\
@Runtime([3, 3], 3)
def Mix(a, b):
    return (a + 2 * b) % 3

@Runtime([3], 3)
def Partial(a):
    if a == 0:
        return 2
    elif a == 1:
        return 0

@CompileMe([3, 3], 3)
def Ratio(a, b):
    return a / b

@Inline()
def Put(cell, value):
    if value < 3:
        cell.set_to(value)
    else:
        cell.set_to(0)

def Total(cells, start=1):
    return sum(cells, start) % 3

def Offset(a):
    if q == 0:
        return a
    if a < 2:
        return a + 1

def Either(a, b=None):
    return b if a is None else a

TABLE = (2, 0, 1)
x = Input(3)[2]
y = Output(3)[2]
p = Param(3)[3]
q = Param(2)
one = Param(1)
";

/// The model and the data of the task with this seed. A few have a fault in the source alone.
pub fn task(seed: u64) -> (String, String) {
    let mut writer = Writer {
        rng: SmallRng::seed_from_u64(seed),
        text: PRELUDE.into(),
        indent: 0,
        readable: ["x[0]", "x[1]", "p[0]", "p[1]", "p[2]", "q", "r", "one"]
            .map(String::from)
            .into(),
    };
    writer.model();
    let data = writer.data();
    (writer.text, data)
}

struct Writer {
    rng: SmallRng,
    text: String,
    indent: usize,
    /// The cells that are usually set by now, and the variables of the open `with`s.
    readable: Vec<String>,
}

impl Writer {
    fn model(&mut self) {
        let (size, vars) = (self.rng.random_range(2..=5), self.rng.random_range(1..=3));
        self.line(&format!("r = Param({size})"));
        self.line(&format!("v = Var(3)[{vars}]"));
        for target in (0..vars)
            .map(|at| format!("v[{at}]"))
            .chain(["y[0]".into(), "y[1]".into()])
        {
            match self.rng.random_range(0..16) {
                0 => self.on_param("set_to_constant", |this| this.digit(2)),
                1 => self.on_param("observe_value", |this| this.expression(1)),
                _ => {}
            }
            self.set(&target, 2);
            self.readable.push(target);
        }
    }

    fn data(&mut self) -> String {
        let examples = (0..self.rng.random_range(1..=3)).map(|_| {
            let inputs = [self.digit(3), self.digit(3)].join(", ");
            let outputs = [(); 2].map(|()| {
                if self.rng.random_bool(0.3) {
                    "null".into()
                } else {
                    self.digit(3)
                }
            });
            format!(r#"{{"x": [{inputs}], "y": [{}]}}"#, outputs.join(", "))
        });
        format!("[{}]", examples.collect::<Vec<_>>().join(",\n "))
    }

    fn on_param(&mut self, method: &str, value: fn(&mut Self) -> String) {
        let (param, value) = (self.pick(&["q", "r", "p[1]"]), value(self));
        self.line(&format!("{param}.{method}({value})"));
    }

    /// Statements that set `target` on most paths.
    fn set(&mut self, target: &str, depth: u32) {
        let value = self.expression(2);
        match self.rng.random_range(if depth == 0 { 0..4 } else { 0..12 }) {
            0 | 1 => self.line(&format!("{target}.set_to(({value}) % 3)")),
            2 => self.line(&format!("{target}.set_to({value})")),
            3 => self.line(&format!("Put({target}, {value})")),
            4..=6 => {
                let (key, arms) = (self.cell(), self.rng.random_range(1..=3));
                for arm in 0..arms {
                    self.arm(
                        &format!("{}if {key} == {arm}:", if arm == 0 { "" } else { "el" }),
                        target,
                        depth,
                    );
                }
                if self.rng.random_bool(0.7) {
                    self.arm("else:", target, depth);
                }
            }
            7 | 8 => {
                let test = self.test(1);
                self.arm(&format!("if {test}:"), target, depth);
                // A second gate may leave the cell unset, or set it twice.
                let other = match self.rng.random_range(0..4) {
                    0 => format!("if {}:", self.test(1)),
                    1 => format!("if not ({test}):"),
                    _ => "else:".into(),
                };
                self.arm(&other, target, depth);
            }
            9 => {
                let (key, index) = (self.cell(), self.cell());
                self.line(&format!("if {key} == 2:"));
                self.indent += 1;
                match self.rng.random_range(0..3) {
                    0 => self.line(&format!("v[{index}].set_to({value})")),
                    1 => self.line(&format!(
                        "for k in range({index}): x[k].observe_value({value})"
                    )),
                    _ => self.on_param("set_to", |this| this.expression(0)),
                }
                self.indent -= 1;
                self.set(target, depth - 1);
            }
            _ => {
                let (key, name) = (self.cell(), format!("i{}", self.indent));
                self.readable
                    .extend([name.clone(), name.clone(), name.clone()]);
                self.line(&format!("with {key} as {name}:"));
                self.indent += 1;
                // This needs a constant, so the `with` is unrolled.
                if self.rng.random_bool(0.2) {
                    self.line(&format!("n = len([k for k in range(3) if k < {name}])"));
                    self.line(&format!("x[n % 2].observe_value(x[min({name}, 3) % 2])"));
                }
                self.set(target, depth - 1);
                self.indent -= 1;
                self.readable.truncate(self.readable.len() - 3);
            }
        }
    }

    fn arm(&mut self, head: &str, target: &str, depth: u32) {
        self.line(head);
        self.indent += 1;
        self.set(target, depth - 1);
        self.indent -= 1;
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.random_bool(0.3) {
            return if self.rng.random_bool(0.15) {
                self.digit(3)
            } else {
                self.cell()
            };
        }
        let (a, b, cell) = (
            self.expression(depth - 1),
            self.expression(depth - 1),
            self.cell(),
        );
        match self.rng.random_range(0..19) {
            0..=3 => format!(
                "({a} {} {b})",
                self.pick(&["+", "+", "-", "*", "^", "&", "|", "/", "%", ">>"])
            ),
            4..=6 => format!(
                "{}({a}, {b})",
                self.pick(&["Mix", "Mix", "Mix", "min", "max", "Ratio"])
            ),
            7 => format!(
                "{}({cell})",
                self.pick(&["Partial", "Offset", "int", "abs"])
            ),
            8..=10 => format!("{}[{cell}]", self.pick(&["p", "p", "p", "p", "x", "v"])),
            11 => format!("TABLE[{cell} - {b}]"),
            12 => format!("[{a}, {b}, -5][{cell}]"),
            13 => format!("({a} if {} else {b})", self.test(0)),
            14 => format!("({a} {} {b})", self.pick(&["and", "or"])),
            15 => format!("Total([{a}, {cell}]{})", self.pick(&["", ", start=q"])),
            16 => format!(
                "{}(p[k + {cell}] == {a} for k in range(2))",
                self.pick(&["any", "all"])
            ),
            17 => match self.rng.random_range(0..5) {
                0 => format!("Either(Offset({cell}), {a})"),
                1 => format!("Either({cell})"),
                2 => format!(
                    "(Offset({cell}) {} {a})",
                    self.pick(&["==", "!=", "or", "and"])
                ),
                3 => format!("((Offset({cell}) and {a}) is None)"),
                _ => format!("(Offset({cell}) in (None, {a}))"),
            },
            _ => format!("int({})", self.test(depth - 1)),
        }
    }

    fn test(&mut self, depth: u32) -> String {
        let (a, b) = (self.cell(), self.expression(depth));
        match self.rng.random_range(if depth == 0 { 0..6 } else { 0..9 }) {
            0..=3 => format!("{a} {} {b}", self.pick(&["==", "!=", "<", "<=", ">", ">="])),
            4 => format!("0 < {a} <= {b}"),
            5 => format!("{a} {} (0, {b})", self.pick(&["in", "not in"])),
            6 => format!("{} and {} and {a}", self.test(0), self.test(0)),
            7 => format!("{} or not {b}", self.test(0)),
            _ => format!("sum([{a}, {b}, 1]) % 2"),
        }
    }

    fn cell(&mut self) -> String {
        self.readable
            .choose(&mut self.rng)
            .cloned()
            .unwrap_or_default()
    }

    fn digit(&mut self, below: u32) -> String {
        self.rng.random_range(0..below).to_string()
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.random_range(0..choices.len())]
    }

    fn line(&mut self, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(self.indent));
    }
}
