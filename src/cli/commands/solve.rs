//! `wsimply [solve]`.

use std::path::Path;
use std::sync::Arc;

use crate::cli::arguments::Solve;
use crate::cli::inputs::{self, Inputs};
use crate::cli::output_file::OutputFile;
use crate::cli::reporter::{Commentary, Extras, Reporter};
use crate::cli::watch::Watch;
use crate::cli::{exit, terminal};
use crate::diagnostic::Diagnostic;
use crate::load::{Content, Format};
use crate::model::Values;
use crate::report::{self, Protocol, Transcript};
use crate::solve::{self, Wanted};
use crate::source::Sources;

pub(in crate::cli) fn run(arguments: &Solve) -> ! {
    let watch = Watch::start(arguments.run.time_limit(), arguments.run.memory_limit);
    let reporter = Arc::new(reporter(arguments, watch.clone()));
    watch.follow(reporter.clone());

    let mut settings = arguments.run.settings();
    let limits = settings.engine.limits.clone();
    let mut inputs = Inputs::new(&limits, &watch);
    let mut protocol = Protocol::Text;
    let content = inputs.problem(&arguments.problem, |format| {
        protocol = protocol_for(arguments, Some(format));
        reporter.adjust(|transcript| transcript.protocol = protocol);
    });
    settings.start = arguments.start.as_deref().map(|path| start(&mut inputs, path, &content));
    settings.external = arguments.external.clone().map(|words| words.0);
    if settings.external.is_some() {
        watch.expect_child();
    }
    arguments.threads.apply(&mut settings, matches!(content, Content::FlatZinc { .. }));
    arguments.engine.apply(&mut settings);
    arguments.encodings.apply(&mut settings);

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
        reporter.note_sizes(solve::sizes(input, &settings, &watch.stop).ok());
    }
    let outcome =
        inputs::settle(solve::solve(input, &settings, &*reporter, &watch.stop), &loaded.sources, &watch);
    reporter.finish(loaded.content.vetted(outcome, settings.wanted != Wanted::One, &watch.stop))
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
    let explain_command = format!("wsimply explain {}", inputs::retyped(problem));
    let page = arguments.report.as_deref().map(|path| page(arguments, path));
    Reporter::new(watch, transcript, Extras { commentary, explain_command, page })
}

fn page(arguments: &Solve, path: &Path) -> (OutputFile, String) {
    let files = arguments.problem.files();
    let file = OutputFile::new(path, files.iter().copied().chain(&arguments.start));
    let file = file.unwrap_or_else(|failure| inputs::fail(failure, &Sources::default()));
    if file.is_standard_output() {
        terminal::refuse(
            &Diagnostic::error("--report needs a file: standard output has the answer"),
            exit::BAD_USAGE,
        );
    }
    (file, files[0].file_name().unwrap_or_default().to_string_lossy().into_owned())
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

fn start(inputs: &mut Inputs, path: &Path, content: &Content) -> Values {
    let model = inputs::model(content, "--start");
    let refusal = |why| Diagnostic::error(format!("{} is no solution to start from: {why}", path.display()));
    let scored = inputs.solution(path, model).map_err(|why| refusal(why).into());
    let (values, evaluation) = inputs.settle(scored);
    let Some(&broken) = evaluation.broken.first() else { return values };
    let count = report::counted(evaluation.broken.len(), "hard constraint");
    let error = refusal(format!("it breaks {count}"))
        .at(model.constraints[broken].origin.span)
        .help("`wsimply verify --solution FILE` lists all that it breaks");
    inputs.settle(Err(error.into()))
}
