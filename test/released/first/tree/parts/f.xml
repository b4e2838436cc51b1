<c xmlns="urn:x" id="1"><host>a</host><host>b</host><note lang="en">hi</note><in inlay-file="a.json"/></c>
