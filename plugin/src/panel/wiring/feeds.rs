//! What feeds each output: the matrix's cells, traced from the inputs through the channels that are derived from them.

use periphon_dsp::{Format, Route, Routing};

/// The way from a column of the matrix to an output.
pub struct Feed {
    pub route: Route,
    pub kind: FeedKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FeedKind {
    Direct,
    /// It passes through fill, surround decoding or height extraction.
    Derived,
    /// It passes through the Ambisonic upmix, and has no fixed gain.
    Upmixed,
}

pub struct Feeds {
    /// How many of the sources have a column. Those are the inputs, and the upmixed channels of a scene that is decoded.
    column_count: usize,
    /// Row by row.
    cells: Vec<Option<Feed>>,
}

impl Feeds {
    /// `derivations` lead from sources to the sources that are made from them.
    pub fn new(routing: &Routing, derivations: &[Route]) -> Self {
        let is_scene = |format| matches!(format, Format::Ambisonic(..));
        let is_decoded = is_scene(routing.from()) && !is_scene(routing.to());
        let column_count = if is_decoded { routing.sources().len() } else { routing.inputs().len() };
        let cells = std::iter::repeat_with(|| None).take(column_count * routing.outputs().len()).collect();
        let mut feeds = Self { column_count, cells };

        let (direct, derived): (Vec<&Route>, Vec<&Route>) =
            routing.routes().iter().partition(|route| route.input < column_count);
        for route in direct {
            *feeds.cell(route) = Some(Feed { route: route.clone(), kind: FeedKind::Direct });
        }
        if let Format::Ambisonic(convention, _) = routing.from() {
            feeds.add_upmixed(&derived, convention.channel_count(1));
        } else if !derived.is_empty() {
            feeds.add_derived(&derived, derivations, routing);
        }
        feeds
    }

    pub fn column_count(&self) -> usize {
        self.column_count
    }

    pub fn get(&self, column: usize, output: usize) -> Option<&Feed> {
        self.cells[output * self.column_count..][..self.column_count].get(column)?.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Feed> + Clone {
        self.cells.iter().flatten()
    }

    fn cell(&mut self, route: &Route) -> &mut Option<Feed> {
        &mut self.cells[route.output * self.column_count + route.input]
    }

    /// Every upmixed channel is made from all the first-order ones.
    fn add_upmixed(&mut self, routes: &[&Route], first_order_count: usize) {
        for (&route, input) in routes.iter().flat_map(|route| (0..first_order_count).map(move |input| (route, input))) {
            let mut route = route.clone();
            route.input = input;
            route.reason =
                "The upmix finds the directions of the sounds in the first-order channels, and encodes them \
                            in this one. The gain follows the signal."
                    .into();
            self.cell(&route).get_or_insert(Feed { route: route.clone(), kind: FeedKind::Upmixed });
        }
    }

    fn add_derived(&mut self, routes: &[&Route], derivations: &[Route], routing: &Routing) {
        // Fill's channels are decorrelated, so ways that meet in a cell add by power.
        for traced in routes.iter().flat_map(|&route| from_inputs(route.clone(), derivations, routing)) {
            match self.cell(&traced) {
                Some(Feed { kind: FeedKind::Derived, route }) => route.gain = route.gain.hypot(traced.gain),
                Some(_) => {}
                empty => *empty = Some(Feed { route: traced, kind: FeedKind::Derived }),
            }
        }
        // The decoders' matrices add with their phases, which only the engine knows.
        for passive in routing.passive_routes() {
            self.cell(&passive).iter_mut().for_each(|feed| feed.route.gain = passive.gain);
        }
    }
}

/// Follows `route` back to the inputs that its source is made from.
fn from_inputs(route: Route, derivations: &[Route], routing: &Routing) -> Vec<Route> {
    if route.input < routing.inputs().len() {
        return vec![route];
    }
    let steps = derivations.iter().filter(|step| step.output == route.input && step.input != step.output);
    let through = |step: &Route| {
        let mut longer = route.clone();
        (longer.input, longer.gain, longer.reason) = (step.input, step.gain * route.gain, step.reason.clone());
        from_inputs(longer, derivations, routing)
    };
    steps.flat_map(through).collect()
}
