//! The parts of Python that a model does not have, and what to write instead.

use ruff_python_ast as py;

use crate::diagnostic::Diagnostic;

const WHOLE_NUMBERS: &str = "scale to integers, and divide last: `x * 15 // 10` for `x * 1.5`";
const NO_FILES: &str = "a model reads no files: declare an `Input`, and give terpd the data file";
const FORMAT: &str = "write a formatted string: `f\"{name}-{n:02d}\"`";

/// Built-ins, methods and names of the standard library.
const INSTEAD: &[(&[&str], &str)] = &[
    (
        &["float", "floor", "Fraction", "Decimal", "pi"],
        WHOLE_NUMBERS,
    ),
    (
        &["round"],
        "round a quotient with integers: `(2 * a + b) // (2 * b)`",
    ),
    (&["ceil"], "round a quotient up with `-(-a // b)`"),
    (
        &["inf"],
        "use an integer that is larger than any other here, or `None`",
    ),
    (&["sqrt"], "write `math.isqrt(x)`"),
    (
        &["log", "log2"],
        "write `x.bit_length() - 1` for the logarithm to base 2",
    ),
    (
        &["comb", "factorial", "gcd", "isqrt", "lcm", "prod"],
        "import it from `math`",
    ),
    (
        &["accumulate", "combinations", "permutations", "product"],
        "import it from `itertools`",
    ),
    (&["reduce"], "import it from `functools`"),
    (&["from_iterable"], "write `chain(*rows)`"),
    (
        &["groupby"],
        "write the loop: `if runs and runs[-1][0] == x:` `runs[-1].append(x)`",
    ),
    (
        &["cycle", "islice", "iter"],
        "index a list: `items[i % len(items)]`",
    ),
    (
        &["Counter", "defaultdict"],
        "use a dictionary: `counts[x] = counts.get(x, 0) + 1`",
    ),
    (
        &["deque", "popleft", "appendleft"],
        "use a list, with `pop(0)` and `insert(0, x)`",
    ),
    (
        &["namedtuple", "getattr", "Enum"],
        "use a tuple or a dictionary",
    ),
    (&["fromkeys"], "write `{key: value for key in keys}`"),
    (&["deepcopy"], "write `[list(row) for row in rows]`"),
    (
        &["frozenset"],
        "write `set(items)`, or `tuple(sorted(items))` for a key",
    ),
    (
        &["randint", "randrange", "shuffle"],
        "nothing in a model is random: let terpd choose with a `Param`",
    ),
    (&["format", "repr"], FORMAT),
    (
        &["bytes", "bytearray", "encode"],
        "use a list of integers: `[ord(c) for c in text]`",
    ),
    (&["open", "input", "read", "readlines"], NO_FILES),
    (&["type"], "write `isinstance(x, int)`"),
    (&["long"], "write `int`"),
    (&["cmp"], "write `(a > b) - (a < b)`"),
    (
        &["eval", "exec"],
        "choose among functions: `{\"+\": lambda a, b: a + b}[name](x, y)`",
    ),
];

/// `what` ends with its verb: "classes are".
pub fn unsupported(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} not supported in a model"))
}

/// What to write for a name of Python's that a model lacks.
pub fn instead_of(name: &str) -> Option<&'static str> {
    let found = INSTEAD.iter().find(|(names, _)| names.contains(&name));
    found.map(|&(_, help)| help)
}

pub fn expression(expression: &py::Expr) -> Diagnostic {
    let (what, help) = match expression {
        py::Expr::NumberLiteral(_) => ("numbers other than integers are", WHOLE_NUMBERS),
        py::Expr::Slice(_) => (
            "a slice in this place is",
            "write `a[i][:n]` for a row, or `[row[j] for row in a]` for a column",
        ),
        py::Expr::Starred(_) => (
            "unpacking with `*` in this place is",
            "give the items one by one",
        ),
        py::Expr::Yield(_) | py::Expr::YieldFrom(_) => {
            ("`yield` is", "append the items to a list, and return that")
        }
        _ => return unsupported("this expression is"),
    };
    unsupported(what).with_help(help)
}

pub fn statement(statement: &py::Stmt) -> Diagnostic {
    let (what, help) = match statement {
        py::Stmt::ClassDef(_) => (
            "classes are",
            "keep the fields in a dictionary or a list, and pass that to functions",
        ),
        py::Stmt::Try(_) => (
            "`try` is",
            "test first, as in `if key in table:`. A program that raises is no solution",
        ),
        py::Stmt::Return(_) => return unsupported("`return` outside a function is"),
        py::Stmt::Break(_) | py::Stmt::Continue(_) => {
            return unsupported("`break` and `continue` outside a loop are");
        }
        _ => return unsupported("this statement is"),
    };
    unsupported(what).with_help(help)
}
