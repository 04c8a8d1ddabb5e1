"""Cuts a board module down to what a board runs. A board keeps every name it parses in RAM."""

from __future__ import annotations

import ast

_HOST_ONLY_FLAGS = ("TYPE_CHECKING", "_CPYTHON")
_HOST_ONLY_DECORATORS = ("exclusive", "retried_if_interrupted")
_UNUSED_NAMES = _HOST_ONLY_FLAGS + _HOST_ONLY_DECORATORS + ("__all__",)


def _never_on_a_board(test: ast.expr) -> bool:
    if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.Or):
        return all(map(_never_on_a_board, test.values))
    return isinstance(test, ast.Name) and test.id in _HOST_ONLY_FLAGS


class _Shrinker(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if _never_on_a_board(node.test) else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        unused = ast.unparse(node.targets[0]) in _UNUSED_NAMES
        return None if unused else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        if node.value is None:
            return None
        return ast.copy_location(ast.Assign([node.target], self.visit(node.value)), node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        node.annotation = None
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        node.decorator_list = [
            name for name in node.decorator_list if ast.unparse(name) not in _HOST_ONLY_DECORATORS
        ]
        self.generic_visit(node)
        node.body = node.body or [ast.Pass()]
        return node


def _with_tabs(line: str) -> str:
    code = line.lstrip(" ")
    return "\t" * ((len(line) - len(code)) // 4) + code


def shrink(source: str) -> str:
    """Return the source without comments, docstrings, annotations and CPython's branches."""
    module = _Shrinker().visit(ast.parse(source))
    if not any(isinstance(node, ast.Name) and node.id == "sys" for node in ast.walk(module)):
        module.body = [node for node in module.body if ast.unparse(node) != "import sys"]
    lines = ast.unparse(ast.fix_missing_locations(module)).splitlines()
    return "".join(_with_tabs(line) + "\n" for line in lines if line)
