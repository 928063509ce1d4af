"""The types of the arguments, for annotating your own code.

``TableLike`` is a number for each cell, and ``VectorLike`` one for each row or column. ``Parameter`` is either, or one
number. ``Sums`` is a ``VectorLike`` or a `Between`. ``Sense``, ``Imbalance``, ``Method`` and ``Regularizer`` list the
choices of the options with those names.
"""

from momaopt.problems.between import Sums
from momaopt.problems.inputs import Imbalance, Method, Parameter, Sense, TableLike, VectorLike
from momaopt.problems.regularizers import Regularizer

__all__ = ["Imbalance", "Method", "Parameter", "Regularizer", "Sense", "Sums", "TableLike", "VectorLike"]
