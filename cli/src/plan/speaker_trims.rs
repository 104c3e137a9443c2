//! A file that was rendered for a custom layout holds the delays and gains of that layout's speakers.

use std::sync::Arc;

use periphon_dsp::{CustomLayout, InputFormat, OutputFormat, Param};
use periphon_io::Reader;

use crate::arguments::Request;
use crate::automation::Event;
use crate::console;

/// Takes them out for any other output. Where they stay in the samples, the layout that they belong to is returned.
/// Either way the engine is given the layout without them, as it would apply the gains once more.
pub(super) fn settle(
    request: &mut Request,
    mut reader: Reader,
    events: &[Event],
) -> (Reader, Option<Arc<CustomLayout>>) {
    let is_followed = |own: &&Arc<CustomLayout>| match (request.settings.input(), &request.resources.input_layout) {
        (InputFormat::Custom, Some(named)) => {
            (named.speakers(), named.delays_ms()) == (own.speakers(), own.delays_ms())
        }
        (input, _) => matches!(input, InputFormat::Auto | InputFormat::Custom),
    };
    let Some(own) = reader.header.trimmed_layout().filter(is_followed).cloned() else { return (reader, None) };
    request.resources.input_layout = None;
    if request.settings.output() == OutputFormat::Same && request.has_second {
        // Both inputs then get the same trims.
        request.settings = request.settings.with_output(OutputFormat::Custom);
        request.resources.output_layout = Some(own.clone());
    }
    let is_converted = request.settings.output() != OutputFormat::Same
        || request.resources.matrix.is_some()
        || events.iter().any(|event| event.param == Param::To);
    if !is_converted {
        reader.header.forget_speaker_trims();
        return (reader, Some(own));
    }
    console::note(reader.about("the delays and gains of the layout that it was rendered for are taken out"));
    (reader.without_speaker_trims(), None)
}
