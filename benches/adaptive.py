"""Adaptive meshes against uniform ones, and the model's values against the exported shape's."""

from harness import ONE_DESIGN, ONE_MESH, Bench, Run, box, judge


def weighted_sums(run: Run) -> list[float]:
    return [
        sum(float(weight) * float(row[key[2:]]) for key, weight in row.items() if key.startswith("w_"))
        for row in run.rows()
    ]


def best_sum(run: Run, left: float) -> float:
    """The least weighted compliance on the girder's front."""
    return min(
        left * float(row["left_compliance"]) + (1 - left) * float(row["right_compliance"])
        for row in run.rows("front")
    )


def compare(bench: Bench, example: str, setting: str, levels: int) -> None:
    adapted = bench.run(example, setting, f"mesh.adapt.levels={levels}")
    uniform = bench.run(example, setting, f"mesh.refine={levels}", ONE_MESH)
    print(f"  adaptive: {adapted}\n  uniform: {uniform}")
    for ours, theirs in zip(weighted_sums(adapted), weighted_sums(uniform), strict=True):
        judge(f"{ours:.5e} against {theirs:.5e}, % apart", 100 * abs(ours / theirs - 1), most=1.5)
    judge("adaptive time / uniform", adapted.seconds / uniform.seconds, most=1 / 3)


def adapt_2d(bench: Bench) -> None:
    """The girder's two first designs with two adaptive levels, against two uniform ones, on one core."""
    compare(bench, "girder", "front.max_levels=1", 2)


def adapt_front(bench: Bench) -> None:
    """The girder's whole front likewise. Its repairs even out a single design's luck."""
    adapted = bench.run("girder", "mesh.adapt.levels=2")
    uniform = bench.run("girder", "mesh.refine=2", ONE_MESH)
    print(f"  adaptive: {adapted}\n  uniform: {uniform}")
    excess = [
        100 * (best_sum(adapted, tenth / 10) / best_sum(uniform, tenth / 10) - 1) for tenth in range(1, 10)
    ]
    print("  % above uniform at weights 0.1 to 0.9:", ", ".join(f"{value:.2f}" for value in excess))
    judge("most % apart", max(map(abs, excess)), most=1.5)
    judge("adaptive time / uniform", adapted.seconds / uniform.seconds, most=1 / 3)


def adapt_3d(bench: Bench) -> None:
    """A coarse cantilever with one adaptive level, against one uniform level, on one core."""
    compare(bench, "cantilever-3d", box(32, 16, 16), 1)


def fitted(bench: Bench) -> None:
    """The girder's mean compliance at equal weights, in the model, fitted and verified, by adaptive level."""
    names = ("left_compliance", "right_compliance")
    for levels in range(4):
        run = bench.run("girder", ONE_DESIGN, "output.fitted=true", f"mesh.adapt.levels={levels}")
        (row,) = run.rows()
        model, linear, verified = (
            sum(float(row[prefix + name]) for name in names) / 2 for prefix in ("model_", "fitted_", "")
        )
        print(
            f"  {levels} levels: verified {verified:.5e}, model {100 * (model / verified - 1):+.2f} %, "
            f"fitted {100 * (linear / verified - 1):+.2f} %"
        )
