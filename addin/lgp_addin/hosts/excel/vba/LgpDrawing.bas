' Carries out the orders that drawing.py writes: one flat list, in which each order's name is
' followed by its arguments. It all happens in one call, so a Python that dies changes nothing.
' Formats and formulas are in English here, whatever the language of Excel.
Option Explicit
Option Private Module

Private orders As Variant
Private position As Long

' Returns "", or "!" and the cause of a failure. Excel's own settings are put back either way.
Public Function LgpDraw(ByVal bookName As String, ByVal given As Variant) As String
    Dim updating As Boolean, events As Boolean, mode As Long
    On Error Resume Next
    updating = Application.ScreenUpdating
    events = Application.EnableEvents
    mode = Application.Calculation
    Application.ScreenUpdating = False
    Application.EnableEvents = False
    Application.Calculation = xlCalculationManual
    orders = given
    LgpDraw = CarriedOut(bookName)
    orders = Empty
#If Not Mac Then
    Application.PrintCommunication = True
#End If
    Application.Calculation = mode
    If mode = xlCalculationManual Then Application.Calculate
    Application.EnableEvents = events
    Application.ScreenUpdating = updating
End Function

Public Function Taken() As Variant
    Taken = orders(position)
    position = position + 1
End Function

Private Function CarriedOut(ByVal bookName As String) As String
    Dim book As Workbook, sheet As Worksheet, block As Range, order As String
    On Error GoTo failed
    Set book = Application.Workbooks(bookName)
    position = LBound(orders)
    If Taken() <> UBound(orders) - LBound(orders) Then Err.Raise 5, , "Its orders came incomplete."
    Do While position <= UBound(orders)
        order = Taken()
        Select Case order
        Case "Range": Set block = sheet.Range(Taken())
        Case "Sheet": Set sheet = book.Worksheets(Taken())
        Case "Ungroup": book.Activate: book.ActiveSheet.Select
        Case "Add": AddSheet book
        Case "Name": AddName book
        Case "Move": MoveName book
        Case "Resize": sheet.ListObjects(Taken()).Resize block
        Case "Unfiltered": RequireUnfiltered sheet
        Case "Clear": ClearSheet sheet
        Case "Show": ShowSheet book, sheet
        Case "Hide": If sheet.Visible = xlSheetVisible Then sheet.Visible = xlSheetHidden
        Case "Tab": sheet.Tab.Color = Taken()
        Case "Window": SetWindow
        Case "Page": SetPage sheet
        Case "Chart": AddChartOrRemark block
        Case Else: Apply order, block
        End Select
    Loop
    Exit Function
failed:
    CarriedOut = "!" & Err.Description
End Function

Private Sub Apply(ByVal order As String, ByVal block As Range)
    Select Case order
    Case "NumberFormat": block.NumberFormat = Taken()
    Case "Color": block.Font.Color = Taken()
    Case "Bold": block.Font.Bold = Taken()
    Case "Italic": block.Font.Italic = Taken()
    Case "Size": block.Font.Size = Taken()
    Case "Fill": block.Interior.Color = Taken()
    Case "Align": block.HorizontalAlignment = Taken()
    Case "VerticalAlign": block.VerticalAlignment = Taken()
    Case "Wrap": block.WrapText = Taken()
    Case "Indent": block.IndentLevel = Taken()
    Case "Rule": SetRule block
    Case "Values": SetValues block
    Case "Formula": block.Formula = Taken()
    Case "Spill": SetSpill block
    Case "FillDown": block.FillDown
    Case "FillRight": block.FillRight
    Case "Merge": block.Merge
    Case "Width": block.ColumnWidth = Taken()
    Case "Height": block.RowHeight = Taken()
    Case "HideRows": block.EntireRow.Hidden = True
    Case "List": SetList block
    Case "Select": block.Select
    Case Else: Err.Raise 5, , "There is no order " & order & "."
    End Select
End Sub

Private Sub AddSheet(ByVal book As Workbook)
    Dim last As Object, added As Worksheet
    Set last = book.Sheets(Taken())
    Set added = book.Worksheets.Add(After:=last, Count:=1)
    added.Name = Taken()
End Sub

Private Sub AddName(ByVal book As Workbook)
    Dim label As String
    label = Taken()
    book.Names.Add Name:=label, RefersTo:=Taken()
End Sub

Private Sub MoveName(ByVal book As Workbook)
    Dim entry As Object
    Set entry = book.Names(Taken())
    entry.RefersTo = Taken()
End Sub

' Excel fills only the rows that a filter shows, and puts a block's values in the wrong ones.
Private Sub RequireUnfiltered(ByVal sheet As Worksheet)
    Dim remedy As String
    remedy = Taken()
    If sheet.FilterMode Then Err.Raise 5, , remedy
End Sub

Private Sub ClearSheet(ByVal sheet As Worksheet)
    Dim i As Long
    For i = sheet.ChartObjects.Count To 1 Step -1
        sheet.ChartObjects(i).Delete
    Next i
    sheet.UsedRange.EntireRow.Hidden = False
    sheet.UsedRange.EntireRow.UseStandardHeight = True
    sheet.UsedRange.EntireColumn.UseStandardWidth = True
    sheet.Cells.Clear
End Sub

Private Sub ShowSheet(ByVal book As Workbook, ByVal sheet As Worksheet)
    If sheet.Visible <> xlSheetVisible Then sheet.Visible = xlSheetVisible
    book.Activate
    sheet.Select
End Sub

Private Sub SetValues(ByVal block As Range)
    Dim table() As Variant, i As Long, j As Long
    ReDim table(1 To block.Rows.Count, 1 To block.Columns.Count)
    For i = 1 To UBound(table, 1)
        For j = 1 To UBound(table, 2)
            table(i, j) = orders(position)
            position = position + 1
        Next j
    Next i
    block.Value = table
End Sub

' Excel 2019 and earlier have no Formula2, and get an array formula of the block's size.
Private Sub SetSpill(ByVal block As Range)
    Dim first As Object, text As String
    text = Taken()
    Set first = block.Cells(1, 1)
    On Error GoTo older
    first.Formula2 = text
    Exit Sub
older:
    block.FormulaArray = text
End Sub

Private Sub SetRule(ByVal block As Range)
    Dim shade As Long
    shade = Taken()
    SetBorder block.Borders(xlEdgeBottom), shade
    If block.Rows.Count > 1 Then SetBorder block.Borders(xlInsideHorizontal), shade
End Sub

Private Sub SetBorder(ByVal edge As Border, ByVal shade As Long)
    edge.LineStyle = xlContinuous
    edge.Weight = xlThin
    edge.Color = shade
End Sub

Private Sub SetList(ByVal block As Range)
    block.Validation.Delete
    block.Validation.Add Type:=xlValidateList, AlertStyle:=xlValidAlertStop, Formula1:=Taken()
    block.Validation.ShowError = Taken()
End Sub

' Excel refuses to freeze panes in Page Layout view, which is no reason to stop.
Private Sub SetWindow()
    Dim down As Long, across As Long
    down = Taken()
    across = Taken()
    On Error Resume Next
    With Application.ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        If down + across > 0 Then
            .SplitRow = down
            .SplitColumn = across
            .FreezePanes = True
        End If
    End With
End Sub

' Each of these would ask the printer, and fails on a computer that has none.
Private Sub SetPage(ByVal sheet As Worksheet)
    Dim landscape As Boolean
    landscape = Taken()
    On Error Resume Next
#If Not Mac Then
    Application.PrintCommunication = False
#End If
    With sheet.PageSetup
        .Orientation = IIf(landscape, xlLandscape, xlPortrait)
        .Zoom = False
        .FitToPagesWide = 1
        .FitToPagesTall = False
    End With
End Sub

' The figures matter more than their picture, so a chart that fails leaves a remark in its place.
Private Sub AddChartOrRemark(ByVal frame As Range)
    Dim remark As String, following As Long, cause As String
    remark = Taken()
    following = Taken()
    following = following + position
    cause = AddChart(frame)
    If cause <> "" Then frame.Cells(1, 1).Value = remark & cause
    position = following
End Sub

Public Sub LgpStatus(ByVal text As String)
    On Error Resume Next
    If text = "" Then Application.StatusBar = False Else Application.StatusBar = text
End Sub
