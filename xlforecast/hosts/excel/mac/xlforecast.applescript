-- Excel's way out of its sandbox. The request is one quoted argument, and never shell code.
on XfLaunch(request)
	return do shell script "/bin/sh \"$HOME/Library/Application Scripts/com.microsoft.Excel/xlforecast.sh\" " & quoted form of request
end XfLaunch
