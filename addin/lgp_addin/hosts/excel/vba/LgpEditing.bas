' What an update asks of Excel besides values: where the formulas are, and which files to read.
Option Explicit
Option Private Module

' Lists the rectangles of formulas on a sheet, as LgpContents would. SpecialCells fails if there
' are none, and HasFormula is Null if some cells have one and others do not.
Public Function LgpFormulaCells(ByVal bookName As String, ByVal sheetName As String) As String
    Dim used As Range, block As Range, mixed As Variant, text As String
    On Error GoTo failed
    Set used = Application.Workbooks(bookName).Worksheets(sheetName).UsedRange
    text = "Formulas"
    mixed = used.HasFormula
    If IsNull(mixed) Then
        For Each block In used.SpecialCells(xlCellTypeFormulas).Areas
            text = text & "*" & Corners(block)
        Next block
    ElseIf mixed Then
        text = text & "*" & Corners(used)
    End If
    LgpFormulaCells = text
    Exit Function
failed:
    LgpFormulaCells = "!" & Err.Description
End Function

Public Function LgpRefersTo(ByVal bookName As String, ByVal label As String) As String
    On Error GoTo failed
    LgpRefersTo = Application.Workbooks(bookName).Names(label).RefersTo
    Exit Function
failed:
    LgpRefersTo = "!" & Err.Description
End Function

' Returns "Files", and "|" before each file that was chosen. No path on Windows holds that sign.
' A Mac's Excel offers one file at a time, so mac.py asks the system instead.
Public Function LgpPickFiles(ByVal title As String, ByVal kinds As String) As String
    Dim picked As Variant, file As Variant, text As String
    On Error GoTo failed
    text = "Files"
    picked = Application.GetOpenFilename(FileFilter:=kinds, Title:=title, MultiSelect:=True)
    If IsArray(picked) Then
        For Each file In picked
            text = text & "|" & file
        Next file
    End If
    LgpPickFiles = text
    Exit Function
failed:
    LgpPickFiles = "!" & Err.Description
End Function
