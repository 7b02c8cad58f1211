use crate::support::Sandbox;

#[test]
fn lines_go_in_and_out() {
    let input = "2047.4999999850988\n\n-1e-30\r\n65520\nnan\n0x1.002001p0\n";
    let ran = Sandbox::new().pipe("round --format HALF", input).expect(0);
    assert_eq!(ran.stdout, "2047.0\n\n-0.0\ninf\nnan\n1.0009765625\n");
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
