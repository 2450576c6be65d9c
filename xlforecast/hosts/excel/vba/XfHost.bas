Option Explicit
Option Private Module

' The workbook that a command works on.

Private book As Workbook
Private remembered As Collection
Private hadEvents As Boolean

' Kept from the click, since pointing at cells can bring another workbook to the front.
Public Sub XfUseWorkbook(ByVal chosen As Workbook)
    Set book = chosen
End Sub

Public Sub XfForgetWorkbook()
    Set book = Nothing
End Sub

' Late-bound, since a Mac has no Protected View windows.
Public Function XfIsInProtectedView() As Boolean
    Dim host As Object
    Set host = Application
    On Error Resume Next
    XfIsInProtectedView = Not (host.ActiveProtectedViewWindow Is Nothing)
    Err.Clear
End Function

Public Function XfHasProtectedViews() As Boolean
    Dim host As Object
    Set host = Application
    On Error Resume Next
    XfHasProtectedViews = host.ProtectedViewWindows.Count > 0
    Err.Clear
End Function

Public Function XfIsInWorkbook(ByVal block As Range) As Boolean
    XfIsInWorkbook = (block.Worksheet.Parent.Name = book.Name)
End Function

Public Function XfSheet(ByVal sheetName As String) As Worksheet
    Set XfSheet = book.Worksheets(sheetName)
End Function

' No text on a chart's sheet, or with no workbook open.
Public Function XfActiveSheet() As String
    If book Is Nothing Then Exit Function
    If TypeName(book.ActiveSheet) = "Worksheet" Then XfActiveSheet = book.ActiveSheet.Name
End Function

' The sheet's name, the table around the active cell, the used range, then each selected area.
Public Function XfSelection() As Variant
    Dim found As New Collection
    If book Is Nothing Then Exit Function
    If TypeName(Application.Selection) <> "Range" Then Exit Function
    found.Add book.ActiveSheet.Name
    found.Add XfRegionAround(ActiveCell).Address
    found.Add book.ActiveSheet.UsedRange.Address
    XfAddAreas found, Application.Selection
    XfSelection = XfAsRow(found)
End Function

' CurrentRegion fails on a protected sheet.
Private Function XfRegionAround(ByVal one As Range) As Range
    Set XfRegionAround = one.Worksheet.UsedRange
    On Error Resume Next
    Set XfRegionAround = one.CurrentRegion
    Err.Clear
End Function

Public Sub XfAddAreas(ByVal found As Collection, ByVal block As Range)
    Dim part As Range
    For Each part In block.Areas
        found.Add part.Address
    Next part
End Sub

Public Function XfDate1904() As Boolean
    XfDate1904 = book.Date1904
End Function

Public Function XfSheetNames() As Variant
    Dim page As Object, found As New Collection
    For Each page In book.Sheets
        found.Add page.Name
    Next page
    XfSheetNames = XfAsRow(found)
End Function

' Each name that the sheet sees, followed by its formula. The sheet's own come last.
Public Function XfNames(ByVal sheetName As String) As Variant
    Dim defined As Object, found As New Collection
    For Each defined In book.Names
        If InStr(defined.Name, "!") = 0 Then XfAddName found, defined
    Next defined
    For Each defined In XfSheet(sheetName).Names
        XfAddName found, defined
    Next defined
    XfNames = XfAsRow(found)
End Function

Private Sub XfAddName(ByVal found As Collection, ByVal defined As Object)
    found.Add Mid$(defined.Name, InStrRev(defined.Name, "!") + 1)
    found.Add defined.RefersTo
End Sub

Public Function XfMerged(ByVal block As Range) As Variant
    Dim one As Range, found As New Collection
    ' MergeCells is Null if only some are merged.
    If Not IsNull(block.MergeCells) Then
        If Not block.MergeCells Then Exit Function
    End If
    For Each one In block.Cells
        If one.MergeCells Then found.Add one.MergeArea.Address
    Next one
    XfMerged = XfAsRow(found)
End Function

' The numbers come row by row, with a decimal point and a space between them.
Public Sub XfWrite(ByVal block As Range, ByVal numbers As String)
    Dim written() As String, table() As Variant, columnCount As Long, position As Long
    written = Split(numbers, " ")
    columnCount = block.Columns.Count
    ReDim table(0 To block.Rows.Count - 1, 0 To columnCount - 1)
    For position = 0 To UBound(written)
        table(position \ columnCount, position Mod columnCount) = Val(written(position))
    Next position
    block.Value2 = table
End Sub

Public Function XfCalculateText(ByVal sheetName As String, ByVal expression As String) As Variant
    Dim found As Variant, result As Variant, item As Variant, itemCount As Long
    ' A reference evaluates to a range, whose default Value would round currency.
    found = Array(XfSheet(sheetName).Evaluate(expression))
    If IsObject(found(0)) Then result = found(0).Value2 Else result = found(0)
    If Not IsArray(result) Then result = Array(result)
    ' One value may come as an array of one.
    For Each item In result
        itemCount = itemCount + 1
        If itemCount = 1 Then XfCalculateText = item Else XfCalculateText = CVErr(xlErrValue)
    Next item
End Function

' The former values are kept here and not in Python, so that they come back even if Python stops.
Public Sub XfRemember(ByVal block As Range)
    If remembered Is Nothing Then
        Set remembered = New Collection
        hadEvents = Application.EnableEvents
    End If
    remembered.Add Array(block, block.Value2)
    Application.EnableEvents = False
End Sub

Public Sub XfRelease(ByVal putBack As Boolean)
    Dim entry As Variant, block As Range
    If remembered Is Nothing Then Exit Sub
    On Error Resume Next
    For Each entry In remembered
        Set block = entry(0)
        If putBack Then block.Value2 = entry(1)
    Next entry
    Set remembered = Nothing
    Application.Calculate
    Application.EnableEvents = hadEvents
End Sub

Public Function XfScratchFolder() As String
    #If Mac Then
        ' Excel's home is its sandbox.
        XfScratchFolder = Environ$("HOME")
    #Else
        XfScratchFolder = Environ$("TEMP")
    #End If
End Function

' Returns Excel's reason if it refuses.
Public Function XfCopySheet(ByVal filePath As String) As String
    Dim neighbour As Object, report As Workbook
    Set neighbour = book.ActiveSheet
    Application.ScreenUpdating = False
    On Error Resume Next
    Set report = Workbooks.Open(Filename:=filePath, UpdateLinks:=0, ReadOnly:=True)
    If Not report Is Nothing Then
        Err.Clear
        report.Worksheets(1).Copy After:=neighbour
    End If
    XfCopySheet = Err.Description
    report.Close False
    book.Activate
    Application.ScreenUpdating = True
End Function

' Gives the fault, if there is one. The open workbook keeps its name and its unsaved edits.
Public Function XfSaveCopy(ByVal filePath As String) As String
    On Error Resume Next
    book.SaveCopyAs filePath
    XfSaveCopy = Err.Description
End Function

' The name belongs to the active sheet, which the command has just added.
Public Sub XfNameCells(ByVal cellsName As String, ByVal reference As String)
    book.ActiveSheet.Names.Add Name:=cellsName, RefersTo:=reference, Visible:=False
End Sub

Public Sub XfOpenWorkbook(ByVal filePath As String)
    ' As a new workbook, so that saving asks for a lasting place.
    XfRebind Workbooks.Add(filePath)
End Sub
