Option Explicit

Private WithEvents host As Application

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    XfDescribeOnce
    For Each book In Application.Workbooks
        XfRebind book
    Next book
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    XfRebindWhenReady Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    XfDescribeOnce
    XfRebindIfWaiting Wb
End Sub
