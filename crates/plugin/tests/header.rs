//! Holds the C header to the Rust definitions: the C compiler checks every size, offset and
//! constant.

use std::fmt::Write;
use std::mem::offset_of;
use std::process::Command;

use sumbench_core::engine::{Op, REGISTERS};
use sumbench_plugin::{C_HEADER, HALF, abi};

fn field_size<S, F>(_: fn(&S) -> &F) -> usize {
    size_of::<F>()
}

macro_rules! layouts {
    ($($rust:ident = $c:literal { $($field:ident)* })*) => {
        [$(
            (format!("sizeof(sumbench_{})", $c), size_of::<abi::$rust>() as u64),
            $(
                (
                    format!("offsetof(sumbench_{}, {})", $c, stringify!($field)),
                    offset_of!(abi::$rust, $field) as u64,
                ),
                (
                    format!("sizeof(((sumbench_{} *)0)->{})", $c, stringify!($field)),
                    field_size(|table: &abi::$rust| &table.$field) as u64,
                ),
            )*
        )*]
    };
}

macro_rules! constants {
    ($($prefix:literal $home:ident { $($name:ident)* })*) => {
        [$($((format!("SUMBENCH_{}{}", $prefix, stringify!($name)), u64::from($home::$name)),)*)*]
    };
}

#[test]
fn the_header_matches_the_rust_definitions() {
    use abi::{Events, Step};
    let layouts = layouts! {
        Error = "error" { message }
        OptionValue = "value" { integer real }
        OptionTable = "option" { size kind name help initial min max text hides_default }
        Promises = "promises" { accuracy flags random_bits state_words }
        Choices = "choices" {
            size count state_words fraction flags random state away kept gap a b precision
        }
        RoundingTable = "rounding" {
            size option_count name summary options context promises create destroy decide run
            bias run_any_operands
        }
        PluginTable = "plugin" {
            abi_version size version rounding_count strategy_count roundings strategies
            routine_count routines abbreviations
        }
        Step = "step" { op format flags input a b c }
        Format = "format" { size precision emin emax overflow subnormals largest }
        Events = "events" { flags overflowed_at }
        Batch = "batch" {
            size lanes simd step_count steps format rows first_row first_position random_count
            random state events shown_a shown_b
        }
        Facts = "facts" {
            size n u v sum magnitude tail_magnitude partial_magnitude delta tail_norm partial_norm
        }
        Tape = "tape" { steps capacity count }
        StrategyTable = "strategy" {
            size option_count name summary options context shape create destroy block result
            worst_case probabilistic block_of_n order period counts_in_binary
        }
        Task = "task" {
            size has_initial format operands n x32 y32 x64 y64 initial x_operands y_operands
        }
        Computed = "computed" { size value bound }
        RoutineTable = "routine" {
            size option_count name summary options context create destroy takes compute takes_mixed
        }
    };
    let mut constants = Vec::from(constants! {
        "" abi {
            OPTION_INTEGER OPTION_REAL OPTION_CHOICE OPTION_FORMAT FAITHFUL NEAREST MOVES_EXACT
            UNBIASED STOPS_POSITIVE STOPS_NEGATIVE CANCELS_TO_NEGATIVE_ZERO CHOICE_ODD
            CHOICE_NEGATIVE OVERFLOW_INF OVERFLOW_NAN OVERFLOW_SATURATE SHAPE_OTHER SHAPE_TREE
            SHAPE_RECURSIVE OPTION_ANY_FORMAT WIDE_VIEW ORDER_AS_GIVEN ORDER_INCREASING
            ORDER_DECREASING
        }
        "ABI_" abi { VERSION }
        "EVENT_" Events { OVERFLOW SATURATION UNDERFLOW }
        "" Step { ACCUMULATES }
    });
    let operations =
        "ADD SUB ROUND LOAD STORE OUTPUT LARGER SMALLER FINITE_OR_ZERO IF_ZERO IF_FINITE";
    for op in (0..=u8::MAX).filter_map(Op::decode) {
        let names_op = |name: &&str| name.replace('_', "") == format!("{op:?}").to_uppercase();
        let name = operations.split(' ').find(names_op).expect("the header has each operation");
        constants.push((format!("SUMBENCH_OP_{name}"), op as u64));
    }
    constants.push(("SUMBENCH_HALF".to_owned(), HALF));
    constants.push(("SUMBENCH_REGISTERS".to_owned(), REGISTERS as u64));

    let macros_without_values = 11;
    assert_eq!(C_HEADER.matches("\n#define ").count(), constants.len() + macros_without_values);

    let mut source = C_HEADER.to_owned();
    for (expression, value) in layouts.iter().chain(&constants) {
        writeln!(source, "_Static_assert({expression} == {value}u, \"{expression}\");").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("layout.c");
    std::fs::write(&file, source).unwrap();
    let flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"];
    let output = sumbench_deadline::output(Command::new("cc").args(flags).arg(file), b"");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
