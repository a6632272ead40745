lotmark_folder(list)
