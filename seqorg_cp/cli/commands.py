"""One function per command. Each returns its exit code, its JSON and its text."""

from argparse import Namespace
from functools import partial
from typing import Any

import seqorg_cp as api

from ..formats.json_file import dumps
from ..formats.reading import read_result
from ..formats.writing import MODEL_EXTENSIONS, RESULT_EXTENSIONS, SWEEP_EXTENSIONS
from ..portfolio.moving_limit import moving_limit
from ..portfolio.sweep import whole_front
from ..problem.errors import InvalidOrganization, located, warn
from ..problem.numbers import Number, differ, show
from ..problem.parsing.fields import as_number
from ..saving import check_distinct, check_output
from ..views.progress import ProgressLine
from ..views.solution import instance_text, result_text, sweep_text
from . import inputs
from .exit_codes import BY_STATUS, FAILED, INFEASIBLE, SUCCEEDED, UNPROVEN
from .output import PICTURE_EXTENSIONS, Output, draw, even_if_unwritten


def solve(args: Namespace) -> Output:
    instance = inputs.instance_of(args)
    start = None if args.start is None else read_result(args.start)["orders"]
    extensions = {path: check_output(path, RESULT_EXTENSIONS) for path in args.out}
    pictures = _checked_pictures(args.plot, args.plot_graphs)
    certificates = [] if args.certificate is None else [args.certificate]
    check_distinct([*args.out, *pictures, *certificates])
    if args.plot_graphs:
        from ..views.pictures.graph_plot import drawable, plot_both_graphs

        drawable(instance)  # refuses now, and not after a long solve
    for path in [path for path in extensions if extensions[path] in MODEL_EXTENSIONS]:
        api.write(instance, path)  # a model needs no solution
        del extensions[path]
    with ProgressLine() as line:
        result, unwritten = even_if_unwritten(
            api.solve,
            instance,
            **args.call,
            certificate=args.certificate,
            parameters=inputs.cpsat_parameters(args),
            baselines=True,
            start=start,
            progress=None if args.log else line.solving,
        )
    writers = dict.fromkeys(extensions, partial(api.write, result))
    for path in pictures:
        plot = api.plot_organization if path == args.plot else plot_both_graphs
        writers[path] = partial(draw, plot, result)
    if result.orders is None:  # and so the exit code is not 0
        for path in [path for path in writers if extensions.get(path) != ".json"]:
            warn(f"{path} is not written: there is no organization")
            del writers[path]
    lacks_its_proof = args.certificate is not None and not result.certified
    code = UNPROVEN if lacks_its_proof else BY_STATUS[result.status]
    output = Output(code, result.to_dict(), result_text(result))
    return output.with_errors(*unwritten).after_writing(writers)


def check(args: Namespace) -> Output:
    instance = inputs.instance_of(args)
    with ProgressLine() as line:
        summary = api.check(instance, **args.call, progress=line.solving)
    return _compared(summary, f"{instance_text(instance)}\n\n{summary}")


def crossval(args: Namespace) -> Output:
    pictures = _checked_pictures(args.plot)
    with ProgressLine() as line:
        summary, unwritten = even_if_unwritten(
            api.cross_validate,
            **args.call,
            out=args.out,
            rules=inputs.rules_of(args),
            progress=line.comparing,
        )
    report = f"\nreport: {args.out.rstrip('/')}/report.html" if args.out and not unwritten else ""
    output = _compared(summary, f"{summary}{report}").with_errors(*unwritten)
    if pictures and not summary.rows:
        warn(f"{args.plot} is not written: no instance was finished")
        return output
    return output.after_writing(
        {path: partial(draw, api.plot_summary, summary) for path in pictures}
    )


def verify(args: Namespace) -> Output:
    from ..checker import EXIT_CODES  # the other commands start sooner without it
    from .verifying import is_certificate, read_claim, verify_certificate

    instance = inputs.instance_of(args)
    claimed = read_claim(args.result)
    if is_certificate(claimed):
        with located(args.result):
            facts, text = verify_certificate(claimed, instance)
        return Output(EXIT_CODES[facts["status"]], facts, text)
    cost = None
    try:
        with located(args.result):
            cost = api.verify(instance, claimed["orders"]).cost
            reason = _against_stated_cost(claimed.get("cost"), cost)
    except InvalidOrganization as fault:
        reason = str(fault)
    content: dict[str, Any] = {"valid": reason is None, "cost": cost, "reason": reason}
    if reason:
        return Output(FAILED, content, f"{instance_text(instance)}\ninvalid: {reason}")

    verdict = f"valid: cost {show(cost)}\noptimality was not checked"
    return Output(SUCCEEDED, content, f"{instance_text(instance)}\n{verdict}")


def generate(args: Namespace) -> Output:
    if args.out:
        check_output(args.out, [".json"])
    instance = api.generate(**args.call)
    if not args.out:
        return Output(SUCCEEDED, instance.to_dict(), dumps(instance.to_dict()))
    api.write(instance, args.out)
    text = f"{instance_text(instance)}\nwritten to {args.out}"
    return Output(SUCCEEDED, instance.to_dict(), text)


def sweep(args: Namespace) -> Output:
    limits = inputs.sweep_limits(args)
    instance = inputs.instance_of(args)
    for path in args.out:
        check_output(path, SWEEP_EXTENSIONS)
    pictures = _checked_pictures(args.plot)
    check_distinct([*args.out, *pictures])
    cost = inputs.cost_option(args.budget_cost)
    with ProgressLine() as line:
        if limits is None:
            moving = moving_limit(instance, args.kind, cost)
            time_limit = args.call.get("time_limit")
            curve = whole_front(moving, time_limit, args.call.get("seed", 0), line.sweeping)
        else:
            options = args.call | {"budget_cost": cost}
            curve = api.sweep(instance, args.kind, limits, **options, progress=line.solving)
    if curve.complete:
        code = SUCCEEDED if curve.points else INFEASIBLE
    elif limits is not None and all(each.proven for each in curve.points.values()):
        code = SUCCEEDED
    else:
        code = UNPROVEN
    writers = dict.fromkeys(args.out, partial(api.write, curve))
    for path in pictures:
        writers[path] = partial(draw, api.plot_sweep, curve)
    return Output(code, curve.to_dict(), sweep_text(curve)).after_writing(writers)


def worst(args: Namespace) -> Output:
    cost = {} if args.cost is None else {"cost": inputs.cost_option(args.cost)}
    measure = inputs.measure_of(args)
    if args.out is not None:
        check_output(args.out, [".json"])
    with ProgressLine() as line:
        found = api.find_worst(
            measure, **args.call, **cost, progress=lambda so_far: line.say(so_far.finding)
        )
    if found.instance is None:  # a conjecture that has survived is not proven
        if args.out:
            warn(f"{args.out} is not written: there is no instance")
        return Output(UNPROVEN, found.to_dict(), str(found))
    output = Output(FAILED if found.value is True else SUCCEEDED, found.to_dict(), str(found))
    if args.out is None:
        return output
    output = output.after_writing({args.out: partial(api.write, found.instance)})
    return output if output.errors else output._replace(text=f"{found}\nwritten to {args.out}")


def _against_stated_cost(stated: Any, cost: Number) -> str | None:
    if stated is None or not differ(as_number(stated, '"cost"'), cost):
        return None
    return f"the file states the cost {show(stated)}, but its orders cost {show(cost)}"


def _compared(summary: "api.Summary", text: str) -> Output:
    if summary:
        code = SUCCEEDED
    elif summary.disagreed:
        code = FAILED
    else:
        code = UNPROVEN
    return Output(code, summary.to_dict(), text)


def _checked_pictures(*paths: str | None) -> list[str]:
    given = [path for path in paths if path is not None]
    for path in given:
        check_output(path, PICTURE_EXTENSIONS)
    return given
