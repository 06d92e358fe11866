"""Writes a document's neutral blocks as HTML or Markdown, through Garant's templates or a company's."""
