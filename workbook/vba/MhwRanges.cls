' A call's arguments as plain values. Value2 keeps currency cells whole and dates as serials, and with no range in the
' call Python never calls back into Excel.
Option Explicit

Private Const UNCUT_SIZE As Long = 1000
Private Const NARROW_SIZE As Long = 16

Private Function IsArea(Optional argument As Variant) As Boolean
    If IsObject(argument) Then IsArea = argument.Areas.Count = 1
End Function

' A range's rows, or its columns.
Private Function Length(ByVal area As Range, ByVal isDown As Boolean) As Long
    If isDown Then Length = area.Rows.Count Else Length = area.Columns.Count
End Function

Private Function FirstLine(ByVal area As Range, ByVal isDown As Boolean) As Long
    If isDown Then FirstLine = area.Row Else FirstLine = area.Column
End Function

' The lines up to the last that holds something, by halving. End would pass over hidden rows.
Private Function FilledLength(ByVal area As Range, ByVal isDown As Boolean) As Long
    Dim low As Long, high As Long, middle As Long, beyond As Range
    high = Length(area, isDown)
    Do While low < high
        middle = (low + high) \ 2
        If isDown Then
            Set beyond = area.Resize(high - middle).Offset(middle, 0)
        Else
            Set beyond = area.Resize(, high - middle).Offset(0, middle)
        End If
        If Application.WorksheetFunction.CountA(beyond) > 0 Then low = middle + 1 Else high = middle
    Loop
    FilledLength = low
End Function

' Whether a result as long as this range could add to the sheet's used cells again and again: if it is a whole column, or
' the formula stands lower. One that was entered over several cells with Ctrl+Shift+Enter keeps its size.
Private Function MayGrow(ByVal area As Range, ByVal isDown As Boolean) As Boolean
    Dim caller As Range
    On Error Resume Next
    Set caller = Application.Caller
    On Error GoTo 0
    MayGrow = Length(area, isDown) = Length(area.Worksheet.Cells, isDown)
    If caller Is Nothing Then Exit Function
    If caller.Worksheet.Name = area.Worksheet.Name And FirstLine(caller, isDown) > FirstLine(area, isDown) Then MayGrow = True
    If Length(caller, isDown) > 1 Then MayGrow = False
End Function

' A table ends with its filled cells. A single column gives the result its length, on which other formulas may count, so
' it ends with the sheet's used cells; unless the result's own blanks would then add to those at each calculation.
Private Function NeededLength(ByVal area As Range, ByVal isDown As Boolean) As Long
    Dim used As Range
    If Length(area, Not isDown) = 1 Then
        Set used = area.Worksheet.UsedRange
        NeededLength = FirstLine(used, isDown) + Length(used, isDown) - FirstLine(area, isDown)
        If NeededLength >= Length(area, isDown) Then Exit Function
        If Not MayGrow(area, isDown) Then Exit Function
    End If
    NeededLength = FilledLength(area, isDown)
End Function

' A range that is both long and wide holds a whole table, which need line up with no other.
Private Function IsPage(ByVal area As Range) As Boolean
    IsPage = area.Rows.Count > UNCUT_SIZE And area.Columns.Count > NARROW_SIZE
End Function

' Each range's rows, or its columns. Long ones such as A:A end together on each sheet, so that they still line up.
' Two lines stay, as one would broadcast.
Private Function CutLengths(arguments As Variant, ByVal isDown As Boolean) As Variant
    Dim lengths() As Long, ends() As Long, homes() As String, i As Long, j As Long, needed As Long, isAlone As Boolean
    ReDim lengths(0 To UBound(arguments))
    ReDim ends(0 To UBound(arguments))
    ReDim homes(0 To UBound(arguments))
    For i = 0 To UBound(arguments)
        isAlone = False
        If IsArea(arguments(i)) Then
            lengths(i) = Length(arguments(i), isDown)
            isAlone = IsPage(arguments(i))
        End If
        If isAlone Then
            lengths(i) = FilledLength(arguments(i), isDown)
            If lengths(i) < 2 Then lengths(i) = 2
        ElseIf lengths(i) > UNCUT_SIZE Then
            homes(i) = arguments(i).Worksheet.Name
            ends(i) = FirstLine(arguments(i), isDown) + NeededLength(arguments(i), isDown)
        End If
    Next i
    For i = 0 To UBound(arguments)
        If homes(i) <> "" Then
            needed = FirstLine(arguments(i), isDown) + 2
            For j = 0 To UBound(arguments)
                If homes(j) = homes(i) And ends(j) > needed Then needed = ends(j)
            Next j
            needed = needed - FirstLine(arguments(i), isDown)
            If needed < lengths(i) Then lengths(i) = needed
        End If
    Next i
    CutLengths = lengths
End Function

Public Function ValuesOf(arguments As Variant) As Variant
    Dim values() As Variant, heights As Variant, widths As Variant, i As Long
    ReDim values(0 To UBound(arguments))
    heights = CutLengths(arguments, True)
    widths = CutLengths(arguments, False)
    For i = 0 To UBound(arguments)
        If heights(i) > 0 Then
            values(i) = arguments(i).Resize(heights(i), widths(i)).Value2
        ElseIf IsObject(arguments(i)) Then
            values(i) = CVErr(xlErrRef)
        Else
            values(i) = Given(arguments(i))
        End If
    Next i
    ValuesOf = values
End Function

Private Function Given(Optional argument As Variant) As Variant
    If Not IsMissing(argument) Then Given = argument
End Function
