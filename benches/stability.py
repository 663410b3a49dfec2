"""What it costs that every design must be stable."""

from statistics import median

from harness import MODEL_ONLY, ROOT, Bench, judge, steps

UNSTABLE = "design.min_buckling=0"
PAIRS = 3


def stability(bench: Bench) -> None:
    """The default buckling limit against none: runs where it never binds, and steps where it does."""
    for name in ("trials/shelf", "trials/bridge", "trials/knuckle", "trials/stool", "parts/jib"):
        problem = ROOT / f"benches/{name}.toml"
        pairs = [(bench.run(problem), bench.run(problem, UNSTABLE)) for _ in range(PAIRS)]
        stable, free = (run.rows() for run in pairs[0])
        is_same = len(stable) == len(free) and all(
            b.items() <= a.items() for a, b in zip(stable, free, strict=True)
        )
        ratio = median(stable.seconds / free.seconds for stable, free in pairs)
        judge(f"{name}, with {'the same' if is_same else 'OTHER'} designs, takes", ratio, most=1.15)
    for name, factor in (("trials/column", 1), ("trials/stool", 10)):
        problem, settings = (
            ROOT / f"benches/{name}.toml",
            (steps(150), "front.fresh_starts=false", *MODEL_ONLY),
        )
        pairs = [
            (
                bench.run(problem, *settings, f"design.min_buckling={factor}"),
                bench.run(problem, *settings, UNSTABLE),
            )
            for _ in range(PAIRS)
        ]
        ratio = median(stable.step_seconds / free.step_seconds for stable, free in pairs)
        judge(f"a step of {name} where it binds / a static one", ratio, most=6)
