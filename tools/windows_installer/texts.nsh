!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Russian"

!macro Text name english russian
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_RUSSIAN} "${russian}"
!macroend

!insertmacro Text Code "en" "ru"
!insertmacro Text Welcome \
  "This adds forecasting and optimisation to Excel, and to LibreOffice Calc if you have it.$\r$\n$\r$\nIt installs for you alone, and needs no administrator and no network." \
  "Программа добавит прогнозирование и оптимизацию в Excel, а также в LibreOffice Calc, если он установлен.$\r$\n$\r$\nУстановка выполняется только для вас. Права администратора и сеть не нужны."
!insertmacro Text Finished \
  "Start Excel, and look for the xlforecast tab. Or type in a cell:$\r$\n$\r$\n=SEASONAL_INDEX(A2:A17,4)$\r$\n$\r$\nThe Start menu has the templates and a check-up." \
  "Запустите Excel и найдите вкладку xlforecast. Или введите в ячейку:$\r$\n$\r$\n=SEASONAL_INDEX(A2:A17;4)$\r$\n$\r$\nШаблоны и проверка установки находятся в меню «Пуск»."
!insertmacro Text Needs64 \
  "xlforecast needs 64-bit Windows. Excel itself may be 32-bit." \
  "Для xlforecast нужна 64-разрядная Windows. Сам Excel может быть 32-разрядным."
!insertmacro Text CloseSpreadsheet \
  "Save your work, close Excel and LibreOffice, and press Retry." \
  "Сохраните работу, закройте Excel и LibreOffice и нажмите «Повтор»."
!insertmacro Text Copying "Copying files..." "Копирование файлов..."
!insertmacro Text Removing "Removing files that are no longer needed..." "Удаление ненужных файлов..."
!insertmacro Text CannotCopy \
  "The files could not be copied. Free some disk space, or choose another folder." \
  "Не удалось скопировать файлы. Освободите место на диске или выберите другую папку."
!insertmacro Text CannotRun \
  "The copied program does not start. An antivirus may have blocked it: allow it there, or choose another folder." \
  "Скопированная программа не запускается. Возможно, её заблокировал антивирус: разрешите её там или выберите другую папку."
!insertmacro Text NothingChanged \
  "Nothing was installed. An earlier version, if you have one, stays as it was." \
  "Ничего не установлено. Прежняя версия, если она есть, осталась без изменений."
!insertmacro Text HasFaults \
  "xlforecast is installed, but the check-up found a fault:" \
  "xlforecast установлен, но проверка нашла неполадку:"
!insertmacro Text Templates "Templates" "Шаблоны"
!insertmacro Text CheckUp "Check-up" "Проверка установки"
!insertmacro Text Prompt "Command prompt" "Командная строка"
