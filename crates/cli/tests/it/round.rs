use crate::support::Sandbox;

#[test]
fn lines_go_in_and_out() {
    let input = "2047.4999999850988\n\n-1e-30\r\n65520\nnan\n0x1.002001p0\n";
    let ran = Sandbox::new().pipe("round --format HALF", input).expect(0);
    assert_eq!(ran.stdout, "2047.0\n\n-0.0\ninf\nnan\n1.0009765625\n");
}

#[test]
fn numbers_may_be_arguments_on_either_side_of_the_flags() {
    let ran = Sandbox::new().run("round -1e-3 0.1 --format torch.bfloat16 -inf -0x1.01p0 -0");
    let expected = "-0.00099945068359375\n0.10009765625\n-inf\n-1.0\n-0.0\n";
    assert_eq!(ran.expect(0).stdout, expected);
    Sandbox::new().run("round --format bf16 1 one").expect(2).says(&["\"one\" is not a number"]);
}

#[test]
fn a_long_number_is_rounded_once() {
    let cases = [
        ("fp32", "nearest-even", "0x1.00000100000001p0", "1.0000001192092896"),
        ("fp32", "nearest-even", "1.00000005960464477539062500001", "1.0000001192092896"),
        ("fp32", "toward-positive", "0.10000000149011612", "0.10000000149011612"),
        ("fp16", "toward-zero", "0.99999999999999999999", "0.99951171875"),
        ("fp16", "toward-zero", "1e400", "65504.0"),
        ("fp16", "toward-positive", "1e-400", "5.960464477539063e-8"),
        ("fp64", "nearest-even", "0x1.00000000000008p0", "1.0"),
        ("fp64", "toward-zero", "0.1", "0.1"),
        ("fp64", "nearest-even", "0x1.00000000000017ffffffffffffffffffffp0", "1.0000000000000002"),
        ("fp64", "toward-positive", "9007199254740993", "9007199254740994.0"),
        ("fp64", "toward-zero", "-0.99999999999999999999", "-0.9999999999999999"),
        ("fp64", "toward-zero", "1e400", "1.7976931348623157e308"),
        (
            "custom:precision=52,emax=15",
            "nearest-even",
            "0x1.00000000000010001p0",
            "1.0000000000000004",
        ),
    ];
    for (format, scheme, number, result) in cases {
        let ran =
            Sandbox::new().pipe(&format!("round --format {format} --rounding {scheme}"), number);
        assert_eq!(ran.expect(0).stdout.trim_end(), result, "{number} in {format}");
    }
}

#[test]
fn a_format_with_two_meanings_says_which_was_taken() {
    let ran = Sandbox::new().run("round --format f8E4M3 448").expect(0);
    assert_eq!(ran.stdout, "448.0\n");
    assert!(ran.stderr.contains("`f8E4M3` is taken as e4m3"), "{}", ran.stderr);
    Sandbox::new().pipe("sum - --format jnp.float8_e4m3", "1").expect(0).says(&["ends at 240"]);
}

#[test]
fn a_byte_order_mark_is_no_typo() {
    let utf16: Vec<u8> = "\u{feff}0.3\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(Sandbox::new().pipe("round --format e2m1", utf16).expect(0).stdout, "0.5\n");
}

#[test]
fn each_line_gets_fresh_bits_from_the_seed() {
    let round = |seed: u32| {
        let arguments = format!("round --format fp16 --rounding stochastic --seed {seed}");
        Sandbox::new().pipe(&arguments, "0x1p-25\n".repeat(1000)).expect(0).stdout
    };
    let zeros = round(1).lines().filter(|line| *line == "0.0").count();
    assert!((420..580).contains(&zeros), "{zeros}");
    assert_eq!(round(1), round(1));
    assert_ne!(round(1), round(2));
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::new();
    sandbox.pipe("round --format fp16", "1\n1.2.3\n").expect(2).says(&["line 2", "1.2.3"]);
    sandbox.run("round --format fp8").expect(2).says(&["write `e5m2` or `e4m3`"]);
    sandbox.run("round --format fp61").expect(2).says(&["did you mean", "e4m3"]);
    sandbox.run("round --format fp16 --rounding stochastc").expect(2).says(&["`stochastic`?"]);
    sandbox.run("round --format fp16 --rounding stochastic-a:bits=33").expect(2).says(&["1 to 32"]);
}
