"""Quicker compilation, for tests that do not count the gates."""


def narrow_the_search_for_swaps(monkeypatch):
    for budget in ("_SCREENING_BUDGET", "_BEAM_BUDGET"):
        monkeypatch.setattr(f"qaop_qasm._targets.compilation.module_routing.{budget}", 0)
