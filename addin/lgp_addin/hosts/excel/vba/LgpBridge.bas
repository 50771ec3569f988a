' What every button and every worksheet function of LGP does on its way to Python.
Option Explicit
Option Private Module

Private Const LONGEST_TEXT As Long = 250

Public Sub PressButton(ByVal key As String)
    Dim script As String
    script = "from lgp_addin.hosts.excel.buttons import press; " & _
        "press('" & key & "', '" & ActiveNameInHex() & "', '" & ROUTINES & "')"
#If Mac Then
    ' Python runs in the background here, and clears the status bar by itself.
    RunPython script
#Else
    Dim alerts As Boolean, cause As String
    alerts = Application.DisplayAlerts
    ' Python watches for Esc, and stops where that leaves the workbook unchanged.
    Application.EnableCancelKey = xlDisabled
    Application.StatusBar = "LGP: starting"
    ' Or a long search ends in "Excel is waiting for another application".
    Application.DisplayAlerts = False
    cause = RunScript(script)
    Application.DisplayAlerts = alerts
    Application.StatusBar = False
    If cause <> "" Then MsgBox cause, vbExclamation, "LGP"
#End If
End Sub

' The name goes into a command, so it is spelt in digits that no shell can take for code.
Private Function ActiveNameInHex() As String
    Dim bookName As String, digits As String, i As Long
    If Not ActiveWorkbook Is Nothing Then bookName = ActiveWorkbook.Name
    For i = 1 To Len(bookName)
        digits = digits & Right$("000" & Hex$(AscW(Mid$(bookName, i, 1)) And &HFFFF&), 4)
    Next i
    ActiveNameInHex = digits
End Function

' `request` holds the function's name, whether its result can spill, and its arguments.
Public Function CallFunction(ByVal request As Variant) As Variant
#If Mac Then
    CallFunction = Refused("LGP formulas need Excel for Windows or LibreOffice Calc. " & _
        "On a Mac, use the buttons of the LGP tab.")
#Else
    Dim python As Object, sent() As Variant, result As Variant, i As Long
    On Error GoTo failed
    Set python = PythonServer()
    If python Is Nothing Then
        CallFunction = Refused(WhyNoServer())
        Exit Function
    End If
    ReDim sent(0 To UBound(request))
    For i = 0 To UBound(request)
        If i < 2 Then sent(i) = request(i) Else sent(i) = Packed(request(i))
    Next i
    result = python.CallUDF("lgp_addin.hosts.excel.formulas", "calculate", sent)
    If VarType(result) = vbString Then result = Refused(result)
    CallFunction = result
    Exit Function
failed:
    CallFunction = Refused(NoPython(Err.Description))
#End If
End Function

' An array formula that was entered over several cells keeps that size.
Public Function CanSpill() As Boolean
    CanSpill = True
    If TypeName(Application.Caller) = "Range" Then CanSpill = (Application.Caller.Count = 1)
End Function

' A true #VALUE! for each line of `causes`, with the line beside it.
Private Function Refused(ByVal causes As String) As Variant
    Dim lines As Variant, table() As Variant, i As Long
    lines = Split(causes, vbLf)
    ReDim table(0 To UBound(lines), 0 To 1)
    For i = 0 To UBound(lines)
        table(i, 0) = CVErr(xlErrValue)
        table(i, 1) = Left$(lines(i), LONGEST_TEXT)
    Next i
    Refused = table
End Function
