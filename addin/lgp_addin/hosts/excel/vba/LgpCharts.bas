' Native charts, from the orders that drawing.py writes.
Option Explicit
Option Private Module

' Returns "", or the cause of a failure. A chart that fails is taken away.
Public Function AddChart(ByVal frame As Range) As String
    Dim holder As ChartObject
    On Error GoTo failed
    Set holder = frame.Worksheet.ChartObjects.Add(frame.Left, frame.Top, frame.Width, frame.Height)
    Plot holder.Chart, frame.Worksheet
    Exit Function
failed:
    AddChart = Err.Description
    If Not holder Is Nothing Then holder.Delete
End Function

Private Sub Plot(ByVal drawn As Chart, ByVal sheet As Worksheet)
    Dim order As String, points As Series, ruler As Axis, i As Long
    ' Excel may have guessed some series from the selected cell.
    For i = drawn.SeriesCollection.Count To 1 Step -1
        drawn.SeriesCollection(i).Delete
    Next i
    Do
        order = Taken()
        Select Case order
        Case "End": Exit Do
        Case "Data"
            Set points = drawn.SeriesCollection.NewSeries
            points.Values = sheet.Range(Taken())
            points.XValues = sheet.Range(Taken())
        Case "Type": drawn.ChartType = Taken()
        Case "Style": SetStyle drawn, Taken()
        Case "Series"
            Set points = drawn.SeriesCollection(CLng(Taken()))
            points.Name = Taken()
        Case "Bars"
            points.Format.Fill.Solid
            points.Format.Fill.ForeColor.RGB = Taken()
            points.InvertIfNegative = False
        Case "Line"
            points.ChartType = xlXYScatterLinesNoMarkers
            points.Format.Line.Visible = True
            points.Format.Line.ForeColor.RGB = Taken()
        Case "Markers"
            points.MarkerStyle = Taken()
            points.MarkerSize = Taken()
            points.MarkerForegroundColor = Taken()
            points.MarkerBackgroundColor = Taken()
        Case "Labels"
            points.HasDataLabels = True
            points.DataLabels.NumberFormat = Taken()
        Case "Title"
            drawn.HasTitle = True
            drawn.ChartTitle.Text = Taken()
        Case "NoTitle": drawn.HasTitle = False
        Case "Legend"
            drawn.HasLegend = Taken()
            If drawn.HasLegend Then drawn.Legend.Position = xlLegendPositionBottom
        Case "Gap" ' and the names stay clear of negative bars
            drawn.ChartGroups(1).GapWidth = Taken()
            drawn.Axes(xlCategory).TickLabelPosition = xlTickLabelPositionLow
        Case "Downwards" ' the first category on top, and the scale still at the foot
            drawn.Axes(xlCategory).ReversePlotOrder = True
            drawn.Axes(xlCategory).Crosses = xlAxisCrossesMaximum
        Case "Axis": Set ruler = drawn.Axes(CLng(Taken()))
        Case "AxisTitle"
            ruler.HasTitle = True
            ruler.AxisTitle.Text = Taken()
        Case "AxisFormat": ruler.TickLabels.NumberFormat = Taken()
        Case "Span"
            ruler.MinimumScale = Taken()
            ruler.MaximumScale = Taken()
        Case Else: Err.Raise 5, , "There is no order " & order & "."
        End Select
    Loop
End Sub

' Excel has had styles above 48 since 2013, but its reference does not promise them.
Private Sub SetStyle(ByVal drawn As Chart, ByVal number As Long)
    On Error Resume Next
    drawn.ChartStyle = number
End Sub
