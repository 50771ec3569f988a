"""Documents as one HTML page that needs no other file, runs no script, and prints well."""

from lgp_addin.report.page.case import Case
from lgp_addin.report.page.client import client_page, is_client_page
from lgp_addin.report.page.markup import render
from lgp_addin.report.page.record import adviser_record
