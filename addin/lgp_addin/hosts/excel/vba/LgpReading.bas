' What Python asks about a workbook, each in one call. contents.py reads the answers.
' A routine that Python calls must not raise, or Excel shows VBA's debugger: it returns "!" and
' the cause.
Option Explicit
Option Private Module

Private Const MOST_CELLS As Double = 16000000#

' Lists the workbook, its sheets, its names and its tables, with "*" between records and "/"
' between fields. No sheet or name can hold either. Numbers are whole, so no locale changes them.
Public Function LgpContents(ByVal bookName As String) As String
    Dim book As Workbook, sheet As Object, entry As Object, text As String
    On Error GoTo failed
    Set book = Application.Workbooks(bookName)
    ' In manual mode a formula may still show what it was before the last edit.
    If Application.Calculation = xlCalculationManual Then Application.Calculate
    text = "Book/" & Bit(book.Date1904) & "/" & Bit(book.ProtectStructure)
    For Each sheet In book.Sheets
        text = text & "*Sheet/" & sheet.Name & "/" & Bit(sheet.Visible = xlSheetVisible) & _
            "/" & Bit(sheet.Visible = xlSheetVeryHidden) & "/" & Bit(sheet.ProtectContents)
    Next sheet
    For Each sheet In book.Worksheets
        text = text & "*Used/" & Corners(sheet.UsedRange)
        For Each entry In sheet.ListObjects
            text = text & "*Table/" & entry.Name & "/" & _
                Corners(entry.Range.Resize(entry.Range.Rows.Count - Bit(entry.ShowTotals)))
        Next entry
    Next sheet
    For Each entry In book.Names
        text = text & NameRecord(entry, bookName)
    Next entry
    LgpContents = text
    Exit Function
failed:
    LgpContents = "!" & Err.Description
End Function

' A name has corners if it means one rectangle of this workbook. RefersToRange fails for a
' constant, a formula and #REF!.
Private Function NameRecord(ByVal entry As Object, ByVal bookName As String) As String
    Dim block As Range
    On Error GoTo noRange
    If InStr(entry.Name, "*") + InStr(entry.Name, "/") > 0 Then Exit Function ' a damaged name
    NameRecord = "*Name/" & entry.Name
    Set block = entry.RefersToRange
    If block.Areas.Count = 1 And block.Worksheet.Parent.Name = bookName Then
        NameRecord = "*Name/" & entry.Name & "/" & Corners(block)
    End If
noRange:
End Function

Public Function Corners(ByVal block As Range) As String
    Corners = block.Worksheet.Name & "/" & block.Row & "/" & block.Column & "/" & _
        (block.Row + block.Rows.Count - 1) & "/" & (block.Column + block.Columns.Count - 1)
End Function

' True as text is "Wahr" in a German Excel.
Private Function Bit(ByVal truth As Boolean) As Long
    If truth Then Bit = 1
End Function

Public Function LgpPath(ByVal bookName As String) As String
    On Error GoTo failed
    LgpPath = "Path/" & Application.Workbooks(bookName).FullName
    Exit Function
failed:
    LgpPath = "!" & Err.Description
End Function

Public Function LgpValues(ByVal bookName As String, ByVal sheetName As String, _
        ByVal address As String) As Variant
    On Error GoTo failed
    LgpValues = Readings(Application.Workbooks(bookName).Worksheets(sheetName).Range(address))
    Exit Function
failed:
    LgpValues = "!" & Err.Description
End Function

' A formula's argument as plain values. A range comes with its place, its number of pieces and
' its size, and without the empty rows and columns beyond the sheet's used cells.
Public Function Packed(Optional ByVal argument As Variant) As Variant
    Dim block As Range, used As Range, down As Long, across As Long, size As Double
    Dim figures As Variant
    If TypeName(argument) <> "Range" Then
        Packed = Array(argument)
        Exit Function
    End If
    Set block = argument
    Set used = block.Worksheet.UsedRange
    down = Within(used.Row + used.Rows.Count - block.Row, block.Rows.Count)
    across = Within(used.Column + used.Columns.Count - block.Column, block.Columns.Count)
    size = CDbl(down) * across
    If block.Areas.Count = 1 And size <= MOST_CELLS Then figures = Readings(block.Resize(down, across))
    Packed = Array(block.Worksheet.Name, block.Row, block.Column, _
        block.Worksheet.Parent.Date1904, block.Areas.Count, size, figures)
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = wanted
    If Within > most Then Within = most
    If Within < 1 Then Within = 1
End Function

' Value has dates, but rounds a cell in a currency format to four places: then Value2 goes along.
' Value overflows on a number that is too large for its date or currency format.
Private Function Readings(ByVal block As Range) As Variant
    Dim shown As Variant
    On Error GoTo overflow
    shown = block.Value
    If HasCurrency(shown) Then Readings = Array(shown, block.Value2) Else Readings = Array(shown)
    Exit Function
overflow:
    Readings = Array(block.Value2)
End Function

Private Function HasCurrency(ByRef shown As Variant) As Boolean
    Dim cell As Variant
    HasCurrency = (VarType(shown) = vbCurrency)
    If Not IsArray(shown) Then Exit Function
    For Each cell In shown
        If VarType(cell) = vbCurrency Then
            HasCurrency = True
            Exit Function
        End If
    Next cell
End Function
