//! Coordinates on a canvas.

/// From the left, and from the top.
pub type Place = (f64, f64);

/// As precise as a file needs it.
pub fn tenths(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}
