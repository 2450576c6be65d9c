"""A workbook's formulas: their parse trees and dependencies, the engine, and the check against saved values."""
