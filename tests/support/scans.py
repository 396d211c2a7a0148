from django.core.files.uploadedfile import SimpleUploadedFile

PDF = b"%PDF-1.4\n% A made-up instrument\n%%EOF\n"


def scan(name="instrument.pdf", content=PDF):
    return SimpleUploadedFile(name, content)
