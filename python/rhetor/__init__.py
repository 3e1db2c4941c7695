"""A neural discourse parser: from prose to its clauses (EDUs) and the tree of rhetorical relations over them.

>>> import rhetor
>>> [edu["relation"] for edu in rhetor.Parser().parse("We left because it rained.").edus]
['root', 'causal-cause']
"""

from ._analysis import Analysis, Edu, Node, Section, Signal
from ._chunks import Chunk
from ._native import VERSION
from ._parser import Parser
from ._training import train
from ._treebanks import evaluate, read, read_all

__all__ = ["Analysis", "Chunk", "Edu", "Node", "Parser", "Section", "Signal", "evaluate", "read", "read_all", "train"]
__version__ = VERSION
