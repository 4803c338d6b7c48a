//! `wsimply [solve]`.

use std::sync::Arc;

use crate::base::deadline;
use crate::cli::arguments::Solve;
use crate::cli::inputs::{self, Inputs};
use crate::cli::reporter::{Commentary, Extras, Reporter};
use crate::cli::saving::Saving;
use crate::cli::terminal;
use crate::cli::watch::Watch;
use crate::load::{Content, Format};
use crate::report::{Protocol, Transcript};
use crate::solve::{self, Wanted};

/// Counting the clauses of `-s` gets one part in so many of the time limit, so that the search has the rest.
const SIZES_PART: u32 = 3;

pub(in crate::cli) fn run(arguments: &Solve) -> ! {
    let watch = Watch::start(arguments.run.time_limit(), arguments.run.memory_limit);
    let reporter = Arc::new(reporter(arguments, watch.clone()));
    watch.follow(reporter.clone());

    let mut settings = arguments.run.settings();
    let limits = settings.engine.limits.clone();
    let mut inputs = Inputs::new(&limits, &watch);
    let mut protocol = Protocol::Text;
    let content = inputs.problem(&arguments.problem, Some(&arguments.again), |format| {
        protocol = protocol_for(arguments, Some(format));
        reporter.adjust(|transcript| transcript.protocol = protocol);
    });
    if reporter.needs_model() {
        inputs::model(&content, "a sheet");
    }
    settings.external = arguments.external.clone().map(|words| words.0);
    if settings.external.is_some() {
        watch.expect_child();
    }
    arguments.threads.apply(&mut settings, matches!(content, Content::FlatZinc { .. }));
    arguments.engine.apply(&mut settings);
    arguments.encodings.apply(&mut settings);
    let start = arguments.start.as_deref();
    settings.start =
        start.and_then(|path| inputs.start(path, &content, &settings, arguments.run.time_limit()));

    // In FlatZinc's protocol, all solutions of an optimisation problem are the improving ones.
    let lists_improvements = protocol == Protocol::FlatZinc && content.is_optimisation();
    let wants_several = arguments.all || arguments.most.is_some();
    if wants_several && !lists_improvements {
        settings.wanted = Wanted::Optima(arguments.most.filter(|&most| most > 0));
    }
    let intermediate =
        content.is_optimisation() && (arguments.intermediate || wants_several && lists_improvements);
    reporter.adjust(|transcript| transcript.intermediate = intermediate);

    let loaded = reporter.begin(inputs.loader.finish(content));
    let input = loaded.content.input();
    if arguments.statistics && matches!(protocol, Protocol::Text | Protocol::Json) {
        // Whatever keeps the sizes from being known, the search meets it too and reports it.
        let limit = arguments.run.time_limit().map(|limit| limit / SIZES_PART);
        reporter.note_sizes(
            deadline::within(limit, &watch.stop, |stop| solve::sizes(input, &settings, stop)).ok(),
        );
    }
    let outcome = loaded.content.solve(&settings, &*reporter, &watch.stop);
    reporter.finish(inputs::settle(outcome, &loaded.sources, &watch))
}

fn reporter(arguments: &Solve, watch: Arc<Watch>) -> Reporter {
    let problem = &arguments.problem;
    let expected = problem.from.or_else(|| Format::from_ending(&problem.files()[0].to_string_lossy()));
    let mut transcript = Transcript::new(protocol_for(arguments, expected), terminal::output_style());
    transcript.statistics = arguments.statistics;
    let commentary = match (arguments.trace, arguments.verbose) {
        (true, _) => Commentary::Trace,
        (_, true) => Commentary::Log,
        _ => Commentary::None,
    };
    let explain_command = format!("wsimply explain {}", inputs::retyped(problem, &arguments.again));
    let mut read = problem.files();
    read.extend(arguments.start.iter().chain(&arguments.again.near).cloned());
    let mut savings: Vec<_> = arguments.output.iter().map(|path| Saving::answer(path, &read)).collect();
    savings.extend(arguments.report.iter().map(|path| Saving::page(path, &read)));
    Reporter::new(watch, transcript, Extras { commentary, explain_command, savings })
}

fn protocol_for(arguments: &Solve, format: Option<Format>) -> Protocol {
    if arguments.json { Protocol::Json } else { format.map_or(Protocol::Text, protocol_of) }
}

/// The output that users of a format expect.
fn protocol_of(format: Format) -> Protocol {
    match format {
        Format::Wsy => Protocol::Text,
        Format::FlatZinc => Protocol::FlatZinc,
        Format::Wcnf | Format::Cnf | Format::Opb => Protocol::Competition,
    }
}
