"""Reading and writing .xlsx files, by splicing: what is not edited stays byte for byte."""

from lgp_addin.xlsx.files import create, read_sheets
