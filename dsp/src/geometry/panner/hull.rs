//! The convex hull of points around the listener, as polygons.

use crate::geometry::Vector;

/// Points this close to a plane lie in it.
const TOLERANCE: f64 = 1e-6;

/// The indices of each facet's corners, anticlockwise as seen from outside. `None` unless the origin is inside.
pub(super) fn facets(points: &[Vector]) -> Option<Vec<Vec<usize>>> {
    let mut facets: Vec<Vec<usize>> = Vec::new();
    let triples = (0..points.len()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
    for triple in triples {
        let [a, b, c] = triple.map(|index| points[index]);
        let Some(normal) = (b - a).cross(&(c - a)).try_normalize(TOLERANCE) else { continue };
        let is_outward = |normal: &Vector| points.iter().all(|point| normal.dot(&(point - a)) < TOLERANCE);
        for normal in [normal, -normal].into_iter().filter(is_outward) {
            if normal.dot(&a) < 1e-3 {
                return None;
            }
            let mut corners =
                Vec::from_iter((0..points.len()).filter(|&index| normal.dot(&(points[index] - a)) > -TOLERANCE));
            // A facet with more than three corners comes up once for each three of them.
            if corners[..3] == triple {
                let centre = corners.iter().map(|&index| points[index]).sum::<Vector>() / corners.len() as f64;
                let (first_axis, second_axis) = (a - centre, normal.cross(&(a - centre)));
                let angle = |&index: &usize| {
                    let offset = points[index] - centre;
                    offset.dot(&second_axis).atan2(offset.dot(&first_axis))
                };
                corners.sort_by(|first, second| angle(first).total_cmp(&angle(second)));
                facets.push(corners);
            }
        }
    }
    (!facets.is_empty()).then_some(facets)
}
