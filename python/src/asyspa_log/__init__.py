"""The recorder, under the name that it has as a single file."""

from asyspa._recorder import FORMAT, Array, Graph, Name, Number, Recorder, Vector

__all__ = ["FORMAT", "Array", "Graph", "Name", "Number", "Recorder", "Vector"]
