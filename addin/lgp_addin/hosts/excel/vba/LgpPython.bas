' Starting Python on Windows, and saying why it does not start.
' Failures are caught with On Error GoTo, never read from Err after a call: xlwings leaves
' "File not found" in Err whenever it has looked for a settings file.
Option Explicit
Option Private Module

#If Not Mac Then
Private launch As String
Private trouble As String
Private retryAt As Date
Private gaveUp As Boolean ' the server ended before Excel reached it
Private unreachable As Boolean ' Python runs, but Excel cannot reach it through COM

' Runs a button's script, and returns what to tell the user if Python could not.
Public Function RunScript(ByVal script As String) As String
    Dim python As Object
    On Error GoTo failed
    If Not unreachable Then retryAt = 0
    Set python = PythonServer()
    If Not python Is Nothing Then
        python.SetAttr python.Module("xlwings._xlwindows"), "BOOK_CALLER", ThisWorkbook
        python.Exec script
    ElseIf unreachable Then
        ' A Python of its own finds Excel through a workbook's window.
        If ActiveWorkbook Is Nothing Then Workbooks.Add
        RunPython script
    Else
        RunScript = trouble
    End If
    Exit Function
failed:
    RunScript = NoPython(Err.Description)
End Function

' Returns the Python that stays running, or Nothing. A failed start is remembered for a while,
' or a sheet of fifty formulas would wait for fifty of them.
Public Function PythonServer() As Object
    If Now < retryAt Then Exit Function
    Set PythonServer = Activated()
    unreachable = False
    If Not PythonServer Is Nothing Then Exit Function
    trouble = TrialStart()
    ' COM may still have been pointing at a Python that had just died.
    If trouble = "" And Not gaveUp Then Set PythonServer = Activated()
    If Not PythonServer Is Nothing Then Exit Function
    unreachable = (trouble = "")
    retryAt = DateAdd("n", IIf(unreachable, 30, 1), Now)
End Function

Public Function WhyNoServer() As String
    WhyNoServer = trouble
    If unreachable Then WhyNoServer = "Excel cannot reach LGP's Python, as happens with Office " & _
        "from the Microsoft Store. The buttons work. " & CheckUp()
End Function

' Python is started without a shell, so that xlwings' DLL sees at once if it ends.
Private Function Activated() As Object
    Dim result As Variant
    On Error GoTo failed
    If InStr(1, Application.Path, "\WindowsApps\", vbTextCompare) > 0 Then Exit Function
    If launch = "" Then
        XLPyLoadDLL
        launch = """" & GetConfig("INTERPRETER_WIN") & """ -B -P -c " & _
            """from lgp_addin.hosts.excel.server import serve; serve('$(CLSID)')"""
    End If
    If XLPyDLLActivateAuto(result, launch, 1) = 0 Then
        Set Activated = result
    Else
        gaveUp = InStr(result, "exited before") > 0
    End If
failed:
End Function

' The DLL does not pass on what Python said as it ended. A plain run does.
Private Function TrialStart() As String
    On Error GoTo failed
    RunPython "import lgp_addin.hosts.excel.server"
    Exit Function
failed:
    TrialStart = NoPython(Err.Description)
End Function

' The last line of a traceback is its cause; other messages start with theirs.
Public Function NoPython(ByVal report As String) As String
    Dim lines As Variant, i As Long, cause As String
    lines = Split(Replace(report, vbCr, ""), vbLf)
    For i = 0 To UBound(lines)
        If Trim$(lines(i)) <> "" Then
            If cause = "" Or InStr(report, "Traceback") > 0 Then cause = Trim$(lines(i))
        End If
    Next i
    NoPython = "LGP could not run Python. " & CheckUp() & " (" & cause & ")"
End Function

Private Function CheckUp() As String
    CheckUp = "Run LGP check-up from the Start menu, or lgp doctor."
End Function
#End If
