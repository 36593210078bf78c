//! The frames as nested hypotheses, each of which pays for its parameters.
//!
//! With `n` pairs in `d` dimensions, `p` parameters and misses of the size `σ`, where the points
//! spread by 1, the logarithm of a frame's marginal likelihood is, up to a constant,
//!
//! ```text
//! -(n d - p) ln σ - p ln √n
//! ```
//!
//! So a parameter costs `ln(√n / σ)`: the odds against its hitting the narrow range that fits.

use nalgebra::Matrix3;

use super::regression::{Affine, Fit, Moments};
use super::scatter::Shape;
use crate::problem::places::{Places, Point};
use crate::settings::Frame;
use crate::transform::FrameKind;

/// The nats against a mirror image, or axes that are exchanged. They are too few to make a matching sure.
const MIRROR_NATS: f64 = 1.6;

/// The best map of one kind.
#[derive(Clone, Copy)]
pub struct Hypothesis {
    pub kind: FrameKind,
    pub fit: Fit,
    /// Its matrix in the caller's coordinates if that was not fitted, and whether its shift was.
    pub axes: Option<Matrix3<f64>>,
    pub is_shifted: bool,
    /// The nats that it pays for its shift, turn and handedness; and for any scale and stretch.
    pub pose_cost: f64,
    pub shape_cost: f64,
    /// Whether the caller allows a bend on top of it. A strong one could stand in for a mirror.
    pub may_bend: bool,
}

/// The likeliest frame of the pairs with these `moments`, among those that the caller allows.
pub fn likeliest(places: &Places, moments: &Moments) -> Hypothesis {
    let (dimensions, count) = (places.dimensions as f64, moments.count);
    let turning = dimensions * (dimensions - 1.0) / 2.0;
    // The fit of a `matrix` with so many parameters for its turn, and so many more.
    let free = |kind, matrix, counts: [f64; 2]| {
        let slack = (counts[0] + counts[1]) / dimensions / (moments.xx.trace() + f64::MIN_POSITIVE);
        let slack = (moments.mass.recip(), Matrix3::identity() * slack);
        (
            kind,
            Fit { map: moments.centred(matrix), slack },
            None,
            [dimensions + counts[0], counts[1]],
        )
    };
    let fixed = |kinds: [FrameKind; 2], axes: Matrix3<f64>| {
        let (map, rest) = (in_place(places, &axes), free(kinds[1], Matrix3::zeros(), [0.0; 2]).1);
        let shifted = Fit { map: moments.centred(map.matrix), ..rest };
        [
            (kinds[0], Fit { map, slack: Default::default() }, Some(axes), [0.0; 2]),
            (kinds[1], shifted, Some(axes), [dimensions, 0.0]),
        ]
    };
    let mut offers = fixed([FrameKind::Same, FrameKind::Shifted], Matrix3::identity()).to_vec();
    let ([from, to], turns) = (places.bases(), moments.turns(places.is_plane));
    let scale = |turn: &Matrix3<f64>| turn.dot(&moments.yx) / moments.xx.trace();
    let kinds = [[FrameKind::Rigid, FrameKind::Scaled], [FrameKind::Mirrored; 2]];
    for (turn, [rigid, scaled]) in turns.iter().zip(kinds) {
        // Quarter turns and flipped axes are conventions, and need no fit.
        let axes = (to.axes.tr_mul(turn) * from.axes).map(f64::round);
        if axes.tr_mul(&axes) == Matrix3::identity() && axes != Matrix3::identity() {
            // A chart has no origin of the caller's to turn about.
            let [about_origin, shifted] = fixed([rigid; 2], axes);
            offers.push(shifted);
            offers.extend(from.chart.or(to.chart).is_none().then_some(about_origin));
        }
        offers.push(free(rigid, turn * places.unit(), [turning, 0.0]));
        offers.push(free(scaled, turn * scale(turn), [turning, 1.0]));
    }
    let affine = moments.affine(&(turns[0] * scale(&turns[0])));
    offers.push((FrameKind::Affine, affine, None, [dimensions + turning, dimensions + turning]));

    let is_upright = affine.map.matrix.determinant() > 0.0;
    let may_bend = places.frame == Frame::Auto || (places.frame == Frame::Unmirrored && is_upright);
    let weigh = |(kind, fit, axes, [pose, shape]): (_, Fit, Option<Matrix3<f64>>, [f64; 2])| {
        let (freedom, is_mirrored) =
            (count * dimensions - pose - shape, fit.map.matrix.determinant() < 0.0);
        let is_allowed = match places.frame {
            Frame::Same => false,
            Frame::Rigid => matches!(kind, FrameKind::Shifted | FrameKind::Rigid),
            Frame::Unmirrored => !is_mirrored,
            Frame::Auto => true,
        };
        let misses = moments.misses(&fit.map) * (count / moments.mass * dimensions / freedom);
        let size =
            Shape::new(places.dimensions, &misses, freedom / dimensions).volume.ln() / dimensions;
        let is_odd = is_mirrored || axes.is_some_and(|axes| axes != Matrix3::identity());
        let each = (count.ln() / 2.0 - size).max(1.0);
        let (pose_cost, shape_cost) = (pose * each + f64::from(is_odd) * MIRROR_NATS, shape * each);
        let nats = -(count * dimensions * size + freedom / 2.0) - pose_cost - shape_cost;
        // A frame must leave a pair over to test it.
        let is_tested = is_allowed && freedom > dimensions - 0.5;
        let counts = nats.is_finite() && (is_tested || kind == FrameKind::Same);
        let own =
            Hypothesis { kind, fit, axes, is_shifted: pose > 0.0, pose_cost, shape_cost, may_bend };
        (if counts { nats } else { f64::MIN }, own)
    };
    let first = weigh(offers.remove(0));
    offers
        .into_iter()
        .map(weigh)
        .fold(first, |best, next| if next.0 > best.0 { next } else { best })
        .1
}

/// The map that takes the caller's coordinates of A to B's by the matrix `axes`, with no shift.
pub fn in_place(places: &Places, axes: &Matrix3<f64>) -> Affine {
    let [from, to] = places.bases();
    Affine {
        from: Point::zeros(),
        to: to.axes * ((axes * from.centre - to.centre) / to.radius),
        matrix: to.axes * axes * from.axes.transpose() * places.unit(),
    }
}
