//! Lists of names, as users write them.

/// The things that `names` stand for, each once however it is spelled.
pub fn distinct<T>(
    names: &[impl AsRef<str>],
    parse: impl Fn(&str) -> anyhow::Result<T>,
    canonical: impl Fn(&T) -> String,
) -> anyhow::Result<Vec<T>> {
    let mut things: Vec<T> = Vec::new();
    for name in names {
        let thing = parse(name.as_ref())?;
        if things.iter().all(|known| canonical(known) != canonical(&thing)) {
            things.push(thing);
        }
    }
    Ok(things)
}
