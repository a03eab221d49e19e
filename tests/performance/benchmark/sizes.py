"""The parts that measure surflow alone, at several sizes and numbers of ranks."""

from dataclasses import replace
from functools import partial

from .bench import Bench, Outcome, Part, velocity_error
from .process import BenchmarkError, undisturbed
from .report import describe, record
from .settings import CUBIC, METHODS, SFEM_SF, TRACE_SF, VORTEX, Method, Setting

LARGEST = {SFEM_SF: 50e6, TRACE_SF: 11e6}
# From a spectral solution on the meridian, at d = 0.96.
VORTEX_DISTANCE = 0.245285090160


def against_direct(bench: Bench, method: Method) -> Outcome:
    automatic = bench.surflow.sized(method, CUBIC, 5e5 * bench.scale)
    direct = automatic.adding({"Solver/Type": "direct"})
    fast, plain = bench.compare(method, automatic, direct)
    errors = velocity_error(fast), velocity_error(plain)
    if not abs(errors[0] - errors[1]) <= 0.05 * errors[1]:
        raise BenchmarkError(f"The two solvers disagree: their velocity errors are {errors}.")
    speedup = plain.seconds / fast.seconds
    return {
        "speedup": speedup,
        "automatic": record(automatic, fast),
        "direct": record(direct, plain),
    }, [["direct", *describe(plain), ""], ["automatic", *describe(fast), f"{speedup:.1f}"]]


def small_and_large(bench: Bench, method: Method) -> tuple[Setting, Setting]:
    """A quarter of a million unknowns, and four million."""
    small = bench.surflow.sized(method, CUBIC, 2.5e5 * bench.scale)
    return small, small.adding({"Discretization/Refinements": 2})


def scaling(bench: Bench, method: Method) -> Outcome:
    small_setting, large_setting = small_and_large(bench, method)
    serial_setting = replace(large_setting, cores=1)
    small, serial, large = bench.compare(method, small_setting, serial_setting, large_setting)
    unknowns = large.result["unknowns"]
    growth = (large.seconds / unknowns) / (small.seconds / small.result["unknowns"])
    memory = large.memory_bytes / unknowns
    speedup = serial.seconds / large.seconds
    return {
        "time_per_unknown_growth": growth,
        "bytes_per_unknown": memory,
        "two_rank_speedup": speedup,
        "small": record(small_setting, small),
        "large": record(large_setting, large),
        "large_one_rank": record(serial_setting, serial),
    }, [
        ["small", *describe(small), "", "", ""],
        ["large, one rank", *describe(serial), "", "", ""],
        ["large", *describe(large), f"{growth:.2f}", f"{memory:.0f}", f"{speedup:.2f}"],
    ]


def many_ranks(bench: Bench, method: Method) -> Outcome:
    """Ranks may outnumber the cores, so the times mean little."""
    _, large = small_and_large(bench, method)
    records, lines = [], []
    for n_ranks in (1, 2, 4, 8, 16):
        setting = replace(large, cores=n_ranks)
        # What a rank takes at start-up shows on a problem of next to no size.
        idle = bench.surflow.run(SFEM_SF, Setting(1, 1, cores=n_ranks))
        run, traffic = bench.surflow.run_counting_messages(method, setting)
        memory = run.largest_process_bytes - idle.largest_process_bytes
        records.append(record(setting, run) | {"rank_memory_bytes": memory} | vars(traffic))
        lines.append(
            [f"-n {n_ranks}", *describe(run), f"{velocity_error(run):.4e}"]
            + [str(run.result["solver"]["iterations"]), f"{memory / 2**20:,.0f}"]
            + [f"{traffic.messages:,}", f"{traffic.bytes / 2**20:.0f}", f"{traffic.reductions:,}"]
        )
    return {"runs": records}, lines


def largest(bench: Bench, method: Method) -> Outcome:
    setting = replace(CUBIC, file=VORTEX, further={"Sweep": "d: 0.96"})
    setting = bench.surflow.sized(method, setting, LARGEST[method] * bench.scale)
    run = undisturbed(partial(bench.surflow.run, method, setting))
    distance = run.result["reference_point"].get("vortex_distance")
    if distance is None:
        raise BenchmarkError("surflow found no vortex.")
    return {"vortex_distance": distance, "surflow": record(setting, run)}, [
        ["surflow", *describe(run), f"{distance:.12f}", f"{distance - VORTEX_DISTANCE:.1e}"]
    ]


SIZES = {
    "direct": Part(
        "The automatic solver against the direct one, k = 3", against_direct, METHODS, ["speed-up"]
    ),
    "scaling": Part(
        "At 16 times the size, and two ranks against one, k = 3",
        scaling,
        METHODS,
        ["time per unknown", "bytes per unknown", "two ranks"],
    ),
    "ranks": Part(
        "On many ranks, k = 3; the last four columns are those of the busiest rank",
        many_ranks,
        METHODS,
        ["error", "iterations", "MiB beyond start-up", "messages", "MiB sent", "reductions"],
    ),
    "largest": Part(
        "The vortex benchmark at d = 0.96, k = 3", largest, LARGEST, ["distance", "off by"]
    ),
}
